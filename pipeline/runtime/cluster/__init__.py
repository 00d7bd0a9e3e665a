"""Runs the stages' tasks on a Dask cluster whose machines share a file system.

Start with `connecting.cluster_workers`, which yields the `DaskWorkers` of `workers`.
"""
