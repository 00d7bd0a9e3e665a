"""The tuned path: a search for graphs whose vertex labels are unique, such as session graphs.

It is not in the paper, and gives the same patterns as the general path. Where a label names one
vertex, a pattern has at most one embedding in a graph. A graph is then just a set of items
(labelled edges), and no isomorphism test or DFS code is needed. Start at `closure_search.py`.

closure_search.py  the depth-first search over closed patterns
closure.py         one step of it: add an item, and take the closure
itemsets.py        the graphs as sets of items, and as bit matrices
search_space.py    prepares the input for the search, and turns itemsets into graphs
"""
