"""Plotly figures, shared by the dashboard and the report. Each draws the rows of one query."""
