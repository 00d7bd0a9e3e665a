"""Turns the scanner's batches into the rows of the store's page view files.

Columns are dictionary-encoded (`columns`), so that costly work is done once for each distinct
value. Start at `requests.build_requests`. In the order of use:

1. `decoding` turns the fields' bytes into text, and `timezones` puts the times into UTC.
2. `requests` gives each row its kind and page, its client (`clients`, `networks`), its crawler
   (`agents`, `crawler_list`) and its purpose (`fetches`).
3. `erasing` drops what `trodden forget` covers.
4. `parquet` writes the rows, after `echoes` has folded assets into their page's row and `privacy`
   has hashed the addresses.
5. `tally` counts what became of every line, and `query_sample` watches for merged pages.

A rule that knows a crawler by its user agent goes in `agents`; `crawler_list` searches the
published list. Rules that know a crawler by its behaviour are in `pipeline.sessions`.
"""
