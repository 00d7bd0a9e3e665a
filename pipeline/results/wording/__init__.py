"""Results as plain text, for the terminal, the dashboard and the report.

There is a module for each topic: `advice`, `health`, `patterns`, `sessions`, `traffic` and
`verdicts`. `values` formats numbers and times. Escaping for HTML is the caller's job. The terminal
says "session", as the store does, where the dashboard and the report say "visit".
"""
