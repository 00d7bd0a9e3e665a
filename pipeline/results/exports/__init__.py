"""Results in forms that other programs read.

To add an export to `trodden export`, start in `tables.py`, which has the query for each.
`fixes.py` has those that are no plain query, and `formats.py` writes the rows. `site_json.py` and
`redirect_rules.py` give results in forms that a site can use directly.
"""
