-- The links to add, best first. A link's identity across runs is (source, target).
-- Links that were dismissed before the run are not here; see `link_history`.
CREATE TABLE recommendations (
    run_id INTEGER NOT NULL,
    rank INTEGER NOT NULL,  -- from 1
    source VARCHAR NOT NULL,  -- the page to put the link on
    target VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,  -- 'shortcut', 'wrong turn' or 'related'
    sessions BIGINT NOT NULL,  -- that the link would have served
    visitors BIGINT NOT NULL,  -- distinct, in those sessions
    clicks_saved BIGINT NOT NULL,  -- in the window, on top of the links ranked above
    clicks_per_day DOUBLE NOT NULL,
    clicks_per_day_low DOUBLE NOT NULL,  -- a 90% range for the chance in who came
    clicks_per_day_high DOUBLE NOT NULL,
    -- How we know the link is missing: 'link list', 'site files', 'crawl', 'referrers' or
    -- 'direct steps'.
    missing_by VARCHAR NOT NULL,
    -- The commonest ways there, commonest first. `via` holds the pages between source and target.
    detours STRUCT(via VARCHAR[], sessions BIGINT)[] NOT NULL,
    example_sessions BIGINT[] NOT NULL,  -- session_ids of this run
    lift DOUBLE NOT NULL,  -- how many times more sessions hold both pages than chance explains
    pattern_ids INTEGER[] NOT NULL,  -- this run's `patterns` that show it, best first
    rules STRUCT(body_id INTEGER, head_id INTEGER, confidence DOUBLE, lift DOUBLE)[] NOT NULL,
    status VARCHAR NOT NULL,  -- 'new' or 'standing'
    first_seen TIMESTAMP NOT NULL  -- the end of the data from which it was first advised
);

-- One row for each `run`: whether there is advice, and what it rests on.
CREATE TABLE advice_verdicts (
    run_id INTEGER NOT NULL,
    verdict VARCHAR NOT NULL,  -- 'advice', 'nothing missing', 'too little data' or 'visitors merged'
    links INTEGER NOT NULL,  -- its rows in `recommendations`
    clicks_saved BIGINT NOT NULL,  -- by all of them together
    sessions BIGINT NOT NULL,  -- of three steps or more: only those can hold a detour
    clicks BIGINT NOT NULL,  -- steps from one page to another, in all sessions
    days DOUBLE NOT NULL,  -- what figures per day are divided by; at least 1
    min_visitors INTEGER NOT NULL,  -- that a link needed
    missing_by VARCHAR NOT NULL,  -- the best source of the site's links that the run had
    pass_through_seconds INTEGER  -- a longer view counted as reading
);

-- Links chosen from the sessions before `split_time` alone, and scored on the later ones.
-- The baseline is as many of the most frequent virtual links. No row with too little data.
CREATE TABLE backtests (
    run_id INTEGER NOT NULL,
    split_time TIMESTAMP NOT NULL,
    earlier_sessions BIGINT NOT NULL,
    later_sessions BIGINT NOT NULL,
    links INTEGER NOT NULL,
    clicks_saved BIGINT NOT NULL,
    baseline_clicks_saved BIGINT NOT NULL
);

-- `source` links to `target`, which is not found. By visitors affected, the most first.
CREATE TABLE broken_links (
    run_id INTEGER NOT NULL,
    rank INTEGER NOT NULL,
    source VARCHAR NOT NULL,
    target VARCHAR NOT NULL,
    visitors BIGINT NOT NULL,
    requests BIGINT NOT NULL
);

-- Every link ever advised, as of the latest run. Rows outlive runs. Times are the logs' own.
CREATE TABLE link_history (
    source VARCHAR NOT NULL,
    target VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    -- 'new', 'standing', 'dismissed', 'adopted', or 'lapsed': no longer among the best.
    status VARCHAR NOT NULL,
    first_seen TIMESTAMP NOT NULL,
    last_advised TIMESTAMP NOT NULL,
    -- The forecast when it was last advised: clicks on the link, and clicks that it saves.
    forecast_clicks_per_day DOUBLE NOT NULL,
    forecast_saved_per_day DOUBLE NOT NULL,
    adopted_at TIMESTAMP,  -- its first real click
    real_clicks BIGINT NOT NULL,  -- on the link, in the latest window
    real_clicks_per_day DOUBLE NOT NULL  -- over the part of that window since `adopted_at`
);
