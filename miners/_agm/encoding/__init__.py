"""Graphs and patterns as arrays of numbers (2000, section 2.1; 2003, section 3.1).

Start at `codes.py`, which defines the words *item*, *edge set*, *state* and *code*.

    codes.py         a pattern's adjacency matrix as one row of numbers
    alphabet.py      numbers the input's labels as items and edge sets
    transactions.py  the input graphs as vertex-sorted adjacency lists
    decoding.py      turns codes back into labelled graphs
"""
