"""The general path: the paper's partial reverse search (§4), for any labelled graphs.

Start at `reverse_search.py`.

reverse_search.py  the main algorithm (Fig. 9)
blanket.py         a pattern's one-edge extensions, and the δ test on them (§4.2)
pruning.py         left- and right-blanket pruning (§4.1)
dfs_code.py        the current pattern as a DFS code (§2.2.1)
minimum_code.py    the test that a DFS code is the minimum one (§2.2.2)
embeddings.py      the places where a pattern occurs

One step from a pattern to its child, in order:

descending.py      the step as a whole
growing.py         the child's embeddings
inheriting.py      the extensions that it has from its parent
newest_vertex.py   those that its new vertex adds
odd_arcs.py        those that a closed ring adds and takes away
counting.py        their supports
stack.py           the memory that holds all this

Before and after the search:

search_space.py    prepares the input for the search, and turns DFS codes into graphs
host.py            the input graphs as adjacency arrays
bridges.py         their edges that lie on no cycle
automorphisms.py   their symmetries, which make some embeddings redundant
graph_lists.py     the graphs that hold each pattern
"""
