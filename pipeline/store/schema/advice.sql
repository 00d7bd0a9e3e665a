CREATE TABLE recommendations (
    run_id INTEGER NOT NULL,
    rank INTEGER NOT NULL,
    source VARCHAR NOT NULL,
    target VARCHAR NOT NULL,
    sessions BIGINT NOT NULL,
    clicks_saved BIGINT NOT NULL
);
