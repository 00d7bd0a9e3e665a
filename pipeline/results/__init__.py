"""Everything that only reads a store. Data flows from `queries` to the other packages.

- `queries`: one function for the rows of each chart and table. Start with `queries/scope.py`.
- `wording`: those rows as sentences, labels and formatted numbers.
- `figures`: those rows as Plotly figures.
- `report`: the HTML report, and the HTML components that it shares with the dashboard.
- `exports`: the tables and file formats of `trodden export`, which have SQL of their own.
"""

from typing import Any

Row = dict[str, Any]  # one row of a query's result, by column name
