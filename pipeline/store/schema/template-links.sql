-- The links to add to every page of a type: the confirmed ones first, then by clicks saved.
-- Their identity across runs is (source, target).
-- The columns that `recommendations` has too mean the same here.
CREATE TABLE template_links (
    run_id INTEGER NOT NULL,
    rank INTEGER NOT NULL,
    source VARCHAR NOT NULL,  -- a page type such as /recipes/*; or one page, for a link to the latest
    target VARCHAR NOT NULL,  -- a page type, or one page
    kind VARCHAR NOT NULL,  -- 'own page', 'same page', 'latest page' or 'odd one out'
    grade VARCHAR NOT NULL,
    pairs VARCHAR[][] NOT NULL,  -- each [source, target] among the known pages that lack the link
    linked_pages INTEGER NOT NULL,  -- the pages of the type that are known to have it
    sessions BIGINT NOT NULL,
    visitors BIGINT NOT NULL,
    clicks_saved BIGINT NOT NULL,  -- on top of the template links ranked above
    expected_clicks_saved DOUBLE NOT NULL,
    expected_clicks_per_day DOUBLE NOT NULL,
    clicks_per_day DOUBLE NOT NULL,
    clicks_per_day_low DOUBLE NOT NULL,
    clicks_per_day_high DOUBLE NOT NULL,
    p_value DOUBLE NOT NULL,
    times_chance DOUBLE,
    missing_by VARCHAR NOT NULL,  -- for most of its pages
    detours STRUCT(via VARCHAR[], sessions BIGINT)[] NOT NULL,  -- `via` may hold page types
    example_sessions BIGINT[] NOT NULL,
    pattern_ids INTEGER[] NOT NULL,
    status VARCHAR NOT NULL,
    first_seen TIMESTAMP NOT NULL,
    title VARCHAR,
    address VARCHAR,
    html VARCHAR,
    quote VARCHAR,
    words VARCHAR
);
