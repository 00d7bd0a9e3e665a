-- One row; none when a store of format 1 is opened for reading.
CREATE TABLE store_state (
    key_fingerprint VARCHAR,
    removed_before DATE,  -- retention has removed page views from before this day
    last_new_line TIMESTAMP,  -- when a run last read a new line
    erasures VARCHAR  -- a hash of the entries of forgotten.json that have been carried out
);

-- The CRC-32 of each listed Parquet file. Those of format 1 have none.
CREATE TABLE checksums (path VARCHAR NOT NULL, checksum UINTEGER NOT NULL);

-- `line_counts` by log, so that a log's lines can be subtracted. Source 0 is all logs of format 1.
CREATE TABLE source_counts (
    source_id INTEGER NOT NULL,
    day DATE,
    outcome VARCHAR NOT NULL,
    lines BIGINT NOT NULL
);

-- The flags by which a `run` differed from trodden.toml, if it did.
CREATE TABLE run_flags (
    run_id INTEGER NOT NULL,
    flags VARCHAR NOT NULL,  -- a JSON object
    is_trial BOOLEAN NOT NULL  -- it left daily totals and link history as they were
);

-- The sites that the logs show to be on this server. Referrers on other sites lose their paths.
CREATE TABLE own_sites (site VARCHAR NOT NULL);
