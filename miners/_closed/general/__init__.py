"""The general path: the paper's partial reverse search (§4), for any labelled graphs.

Start at `reverse_search.py`.

reverse_search.py  the main algorithm (Fig. 9)
blanket.py         a pattern's one-edge extensions, and the δ test on them (§4.2)
pruning.py         left- and right-blanket pruning (§4.1)
dfs_code.py        the current pattern as a DFS code (§2.2.1)
minimum_code.py    the test that a DFS code is the minimum one (§2.2.2)
embeddings.py      the places where a pattern occurs
host.py            the input graphs as adjacency arrays, with their bridges
automorphisms.py   symmetries of the input graphs, which make some embeddings redundant
search_space.py    prepares the input for the search, and turns DFS codes into graphs
"""
