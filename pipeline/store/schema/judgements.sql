-- How each site brings pages to the browser, which decides what counts as a step.
CREATE TABLE site_kinds (
    run_id INTEGER NOT NULL,
    site VARCHAR,  -- null if the logs show one site, or none
    kind VARCHAR NOT NULL,  -- 'plain', 'prefetching' or 'in-browser'
    -- Of the pages asked for from another page, the share that later requests name as a referrer.
    opened_share DOUBLE,
    has_headers BOOLEAN NOT NULL  -- whether the log has Sec-Fetch or prefetch headers
);

-- Sessions that count as traffic, but that no advice rests on.
CREATE TABLE doubts (run_id INTEGER NOT NULL, reason VARCHAR NOT NULL, sessions BIGINT NOT NULL);

-- The busiest addresses that people's browsers asked for, and that were judged to be no pages.
CREATE TABLE non_pages (
    run_id INTEGER NOT NULL,
    address VARCHAR NOT NULL,
    reason VARCHAR NOT NULL,  -- as in `filtered`
    requests BIGINT NOT NULL
);
