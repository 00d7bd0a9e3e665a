"""The general search: the papers' algorithm, for graphs with any labels.

Start at `levelwise.py`, the main loop. At each level it goes through these files in order:

    join.py       joins frequent patterns into larger graphs; explains the papers' normal form
    prefilter.py  drops most of the hopeless ones by a hash (not in the papers)
    canonical.py  brings the rest into canonical form, so that isomorphic ones merge
    pruning.py    keeps those whose subgraphs are all frequent: the candidates
    counting.py   counts the candidates' supports
    matching.py   finds one candidate in one graph, for the counting
"""
