-- One row for each log, known by its content.
CREATE TABLE sources (
    source_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    format VARCHAR NOT NULL,
    first_time TIMESTAMP,
    last_time TIMESTAMP
);

-- What each run did with each file that it was given.
CREATE TABLE reads (
    run_id INTEGER NOT NULL,
    file VARCHAR NOT NULL,
    format VARCHAR,
    status VARCHAR NOT NULL,
    lines BIGINT NOT NULL,
    rejected BIGINT NOT NULL
);

-- Every line ever read. The outcome is 'view', 'rejected', or the reason it was filtered.
CREATE TABLE line_counts (day DATE, outcome VARCHAR NOT NULL, lines BIGINT NOT NULL);

CREATE TABLE rejects (
    run_id INTEGER NOT NULL,
    file VARCHAR NOT NULL,
    line BIGINT NOT NULL,
    reason VARCHAR NOT NULL
);

-- The Parquet files of page views; each holds one UTC day.
CREATE TABLE view_files (
    path VARCHAR NOT NULL,
    day DATE NOT NULL,
    views BIGINT NOT NULL
);
