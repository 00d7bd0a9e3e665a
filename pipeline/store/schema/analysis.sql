-- One row for each `run`. lines = page_views + rejected + the run's rows in `filtered`.
CREATE TABLE analyses (
    run_id INTEGER NOT NULL,
    window_start TIMESTAMP,
    window_end TIMESTAMP,
    lines BIGINT NOT NULL,
    page_views BIGINT NOT NULL,
    rejected BIGINT NOT NULL,
    sessions BIGINT NOT NULL,
    visitors BIGINT NOT NULL,
    site VARCHAR  -- the site's host name, if there is one site and the logs show it
);

CREATE TABLE filtered (run_id INTEGER NOT NULL, reason VARCHAR NOT NULL, lines BIGINT NOT NULL);

-- Crawlers in the window. `name` is what a declared one calls itself.
CREATE TABLE bots (
    run_id INTEGER NOT NULL,
    reason VARCHAR NOT NULL,
    name VARCHAR,
    visitors BIGINT NOT NULL,
    page_views BIGINT NOT NULL
);

-- Days are in the display time zone. Rows outlive runs and page views.
CREATE TABLE daily_totals (
    day DATE NOT NULL,
    visitors BIGINT NOT NULL,
    sessions BIGINT NOT NULL,
    page_views BIGINT NOT NULL
);

-- The Parquet files of a run's sessions.
CREATE TABLE session_files (run_id INTEGER NOT NULL, path VARCHAR NOT NULL);

-- `kind` is 'agm', 'closed', 'journeys' or 'motifs'; `miner` is 'grew' for the last two.
CREATE TABLE searches (
    run_id INTEGER NOT NULL,
    miner VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    asked_support BIGINT NOT NULL,
    min_support BIGINT NOT NULL,
    patterns BIGINT NOT NULL,
    sessions BIGINT NOT NULL  -- how many sessions the miner was given
);

-- Edge ends are positions in `nodes`, from 0. A pattern_id holds within its run.
CREATE TABLE patterns (
    run_id INTEGER NOT NULL,
    pattern_id INTEGER NOT NULL,
    miner VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    support BIGINT NOT NULL,
    nodes VARCHAR[] NOT NULL,
    edges STRUCT(source INTEGER, target INTEGER, label VARCHAR)[] NOT NULL,
    supergraph_support BIGINT  -- δ-closed only: of its best frequent supergraph, or 0
);

-- Sessions that hold the pattern `body_id` also hold `head_id`; `pattern_id` is both together.
CREATE TABLE rules (
    run_id INTEGER NOT NULL,
    body_id INTEGER NOT NULL,
    head_id INTEGER NOT NULL,
    pattern_id INTEGER NOT NULL,
    support BIGINT NOT NULL,
    confidence DOUBLE NOT NULL,
    lift DOUBLE NOT NULL
);
