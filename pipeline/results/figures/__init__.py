"""Plotly figures for the dashboard and the report. Each draws the result of one query.

The figures are in `timeline` (the simplest), `patterns`, `sankey` and `site_map`. A new one is
built with `style.figure`, and passes every page name through `labels`. `arrows` and `node_order`
help to draw graphs.
"""
