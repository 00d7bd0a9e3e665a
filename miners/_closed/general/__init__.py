"""The search for any labelled graphs: reverse search over minimum DFS codes."""
