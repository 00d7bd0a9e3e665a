"""Stage 3: turns sessions into graphs, mines them, and stores the patterns and rules.

Start at `mine_sessions` in stage.py. The algorithms themselves are in the `miners` package.

- session_graphs.py: one graph for each session, which all three miners search
- site_graph.py: one graph of the whole site, in which GREW finds motifs
- saving.py: writes the results to the store
- warm_up.py: compiles the miners' kernels ahead of a first run
"""
