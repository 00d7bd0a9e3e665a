"""The one-file HTML report, and the HTML components that it shares with the dashboard.

`page.py` runs the report's queries and fills `templates/report.html`. `components.py` renders the
macros of `templates/components.html`.
"""
