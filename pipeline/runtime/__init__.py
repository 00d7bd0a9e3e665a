"""Support that every stage uses, and that knows nothing of logs or stores.

- `errors`: the failures that are shown to users without a traceback.
- `progress`: how a stage reports progress, notes and warnings.
- `text`: makes text from logs safe to show.
- `clock`: the current time, and times as microseconds.
- `processes` and `cluster`: work in other processes, and on Dask.
"""
