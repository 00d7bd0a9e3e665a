"""What all the miners share. It is the only private package of `miners` that `pipeline` imports.

Start with `graphs.py`, the input of every miner, and `results.py`, the output. `matching.py`
finds a pattern's embeddings, by the steps in `backtracking.py`. Its graphs alone are served by
`graph_lookup.py`, and found by `containment.py` with `graph_filter.py` and `feature_table.py`.
`thresholds.py`, `limits.py` and `workers.py` hold the options that every miner takes. `kernels/`
compiles the hot loops, and `arrays.py` and `hashing.py` are helpers.
"""
