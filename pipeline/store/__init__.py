"""The store: a folder that holds a DuckDB database and the Parquet files that it lists.

A run writes new Parquet files and a copy of the database, the *draft*. It *publishes* them by
renaming the draft into place, which is the only commit. Start with `writing.write_store` and
`reading.read_store`. docs/store.md describes the tables.

- Format: `layout` (file names, migration), `schema/` (tables), `columns` (Parquet columns),
  `vocabulary` (the values of enumerated columns).
- Safe writing: `lock`, `key`, `ownership`, `cleanup` (leftover files), `damage` (checksums).
- What lasts from run to run: `retention`, `trial_runs`, `dismissals`, `erasures`.
- Helpers: `database` for DuckDB, and `arrays` for Arrow.
"""
