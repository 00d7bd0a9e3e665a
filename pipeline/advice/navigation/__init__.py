"""How visitors moved through the site, and what a new link would have saved them.

This package only measures: choosing, explaining and the backtest all count with it. Start at
`Navigation` in model.py.

- routes.py: sessions as the clicks that were really made
- links.py: one edit to the site, on one page or on every page of a type
- subpaths.py: finds and counts the stretches of routes that lead from one page to another
- savings.py: the clicks that a set of new links would save
"""
