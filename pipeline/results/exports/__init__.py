"""Results in forms that other programs read.

To add an export to `trodden export`, start in `tables.py`, which has the query for each.
`formats.py` writes the rows. `site_json.py` and `link_html.py` give the advice in forms that a site
can use directly.
"""
