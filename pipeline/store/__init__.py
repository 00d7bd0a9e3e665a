"""The store: a DuckDB file and the Parquet files that it lists, replaced by one rename."""
