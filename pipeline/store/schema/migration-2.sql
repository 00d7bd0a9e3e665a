-- What format 2 changes in the tables of format 1. A new store is made as format 1, then migrated.

ALTER TABLE sources ADD COLUMN key_fingerprint VARCHAR;
-- The settings that it was read with, and any format that was inferred, as a JSON object.
ALTER TABLE sources ADD COLUMN settings VARCHAR;
-- The spans of bytes that were left out as copies of other logs, as a JSON list.
ALTER TABLE sources ADD COLUMN skips VARCHAR DEFAULT '[]';
-- A short keyed hash for each of the lines that share its first line's time.
ALTER TABLE sources ADD COLUMN line_marks VARCHAR DEFAULT '';
-- The source_id under which `source_counts` has its lines: its own, or 0 if format 1 read it.
ALTER TABLE sources ADD COLUMN counted_as INTEGER DEFAULT 0;

UPDATE sources SET settings = (SELECT arg_max(settings, run_id) FROM runs WHERE new_lines > 0);
INSERT INTO source_counts SELECT 0, day, outcome, lines FROM line_counts;
INSERT INTO store_state VALUES (
    NULL,
    coalesce((SELECT min(day) FROM view_files), DATE '0001-01-01'),
    (SELECT max(finished) FROM runs WHERE new_lines > 0),
    NULL
);
