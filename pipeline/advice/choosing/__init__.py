"""Decides which links to advise. The rest of the stage calls only `choose_links` in ranking.py.

- ranking.py: merges the kinds into one list, within the user's limits, and ranks it
- kinds/: one module for each way of finding links to advise
- candidates.py: the detours that are frequent enough to consider
- null_model.py: how often a subpath would occur if visitors clicked at random
- significance.py: other evidence that visitors make a detour on purpose

docs/recommendations.md describes the method under "How the list is chosen".
"""
