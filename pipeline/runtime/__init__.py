"""What every stage runs on: errors, progress, the clock, safe text, processes and Dask."""
