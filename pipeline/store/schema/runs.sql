-- Times are UTC throughout. Paths are relative to the store's folder, with forward slashes.

CREATE TABLE store_info (format_version INTEGER NOT NULL);

-- One row for each `run`, `ingest`, `reread` or `forget` that was published.
CREATE TABLE runs (
    run_id INTEGER NOT NULL,
    command VARCHAR NOT NULL,
    version VARCHAR NOT NULL,
    started TIMESTAMP NOT NULL,
    finished TIMESTAMP NOT NULL,
    new_lines BIGINT NOT NULL,
    settings VARCHAR NOT NULL  -- a JSON object
);

CREATE TABLE warnings (
    run_id INTEGER NOT NULL,
    code VARCHAR NOT NULL,
    message VARCHAR NOT NULL,
    cure VARCHAR NOT NULL
);
