"""Finds the links that could be advised, each in the patterns of one of the miners.

- shortlist.py: a first count, which says whose detours are worth mining
- templates.py: the same for template links
- routes.py: mines those detours for δ-closed routes
- detours.py: shortcuts, wrong turns and template links, from those routes
- corridors.py: shortcuts that are longer than the lookahead, from GREW's journeys
- odd_ones.py: the few pages of a type that lack a link, from GREW's motifs
- related.py: related pages, from AGM's groups and rules

They return the `Candidate`s of candidate.py, and run their searches by this_thread.py. GREW gets
its graph from single_graph.py.

To add a kind, write a function here that returns `Candidate`s, and call it from ../grading.py.
Name the kind in pipeline/store/vocabulary.py, and give it its sentences in
pipeline/results/wording/advice.py.
"""
