-- What a run found to fix, besides its `recommendations` and `template_links`. A fix's identity
-- across runs is (kind, source, target). Those that were dismissed before the run are not here.
CREATE TABLE fixes (
    run_id INTEGER NOT NULL,
    kind VARCHAR NOT NULL,
    source VARCHAR NOT NULL,  -- `page`, if the fix is for that page alone; or else `kind` again
    page VARCHAR,  -- where to edit; of several, the one where most visitors are affected
    target VARCHAR NOT NULL,
    visitors BIGINT NOT NULL,  -- who are known to be affected
    page_visitors BIGINT NOT NULL,  -- of `page`
    found_by VARCHAR NOT NULL,  -- 'visits', 'crawl', 'site files' or 'text'
    detail VARCHAR,  -- what is wrong, or why `page` was chosen, in a word
    amount INTEGER,  -- a deep page's clicks, the pages that gave errors, or an orphan's island
    pages VARCHAR[] NOT NULL,  -- the first of all `page_count` pages to edit
    page_count INTEGER NOT NULL,
    referrers VARCHAR[] NOT NULL,  -- the other sites that send visitors there, the commonest first
    replacement VARCHAR,  -- the address to redirect to, or to link to instead
    replacement_by VARCHAR,  -- the evidence for it
    -- For a link to add: see `recommendations`.
    title VARCHAR,
    address VARCHAR,
    html VARCHAR,
    quote VARCHAR,
    words VARCHAR,
    status VARCHAR NOT NULL,  -- 'new' or 'standing'
    first_seen TIMESTAMP NOT NULL
);

-- Every fix that was listed in the last year. Rows outlive runs. Times are the logs' own.
CREATE TABLE fix_history (
    kind VARCHAR NOT NULL,
    source VARCHAR NOT NULL,
    page VARCHAR,
    target VARCHAR NOT NULL,
    visitors BIGINT NOT NULL,  -- when it was last listed
    -- 'new', 'standing', 'fixed', or 'lapsed': no longer listed, but not known to be fixed.
    status VARCHAR NOT NULL,
    first_seen TIMESTAMP NOT NULL,
    last_seen TIMESTAMP NOT NULL,
    fixed_at TIMESTAMP,
    fixed_in_run INTEGER
);

-- The crawl, or the files of `site_root`, that a run's fixes rest on.
CREATE TABLE site_readings (
    run_id INTEGER NOT NULL,
    origin VARCHAR NOT NULL,  -- 'crawl' or 'site files'
    url VARCHAR NOT NULL,
    finished TIMESTAMP NOT NULL,
    pages INTEGER NOT NULL,
    stopped_because VARCHAR,  -- null if it read all that it found
    is_scripted BOOLEAN NOT NULL  -- whether the site makes its links in JavaScript
);
