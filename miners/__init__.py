"""Frequent subgraph mining for labelled graphs: AGM, δ-closed and GREW."""
