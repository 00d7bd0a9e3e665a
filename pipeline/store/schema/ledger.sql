-- One row for each log, known by its content. migration-2.sql adds more columns.
CREATE TABLE sources (
    source_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    format VARCHAR NOT NULL,
    first_time TIMESTAMP,
    last_time TIMESTAMP,
    -- A keyed hash of its bytes up to the end of its first line of data.
    head VARCHAR,
    head_length BIGINT,
    -- How many bytes have been read, and a keyed hash of their start and their end.
    length BIGINT,
    fingerprint VARCHAR,
    -- The offset at which the next run resumes, the lines before it, and the header in force there.
    resume BIGINT,
    lines BIGINT,
    header VARCHAR,
    -- How a last line without a line end was counted. It is read again if the log grows.
    open_outcome VARCHAR,
    open_day DATE
);

-- Keyed hashes of the files that were read to their end, so that they are skipped without unpacking.
CREATE TABLE known_files (signature VARCHAR NOT NULL, format VARCHAR NOT NULL);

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
