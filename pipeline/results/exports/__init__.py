"""Results as JSON Lines, CSV and Parquet, for `trodden export`."""
