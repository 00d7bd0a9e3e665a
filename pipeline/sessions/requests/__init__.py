"""One shard's requests as arrays, sorted by client and time.

Start at `ShardRequests` in model.py. loading.py builds it from the store's files, and codes.py has
the values of its columns `kind` and `fetch`.
"""
