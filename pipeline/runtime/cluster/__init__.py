"""The stages' tasks on a Dask cluster that shares a file system."""
