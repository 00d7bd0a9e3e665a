"""The search for graphs whose vertex labels are unique, where a pattern is a set of edges."""
