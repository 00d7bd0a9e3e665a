"""The queries behind the dashboard and the report: one function for each chart or table.

Start with `scope.py`: every query takes a `QueryScope`, which names a run and some of its days. The
queries are by topic in `advice`, `flows`, `health`, `patterns`, `site_map`, `traffic` and `trends`.
They build on `runs`, `periods`, `loaded_sessions` and `pattern_matches`.
"""
