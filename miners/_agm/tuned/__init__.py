"""The tuned search, for graphs in which no label is repeated, such as session graphs.

It is not in the papers, but gives the same patterns in the same order as `general/`. With unique
labels a graph has one vertex-sorted matrix, which is thus its only normal form and its canonical
form. A pattern also fits a graph in at most one way. So no isomorphism test is needed, and support
is the size of an intersection of bitsets, as in the itemset miner Eclat.

Start at `roots.py`.

    roots.py        the driver: divides the patterns by their rarest item, the *root*
    features.py     rewrites each graph as a list of its frequent items and pairs
    projection.py   turns the graphs that hold one root into bitsets
    depth_first.py  joins patterns on those bitsets
"""
