"""Builds and saves the stage's results, once the opened pages and the bots are known.

- splitting.py: cuts one shard's opened pages into sessions. Start here.
- merging.py: joins the shards' sessions into one `Sessions`
- site_evidence.py: the redirects, broken links, forms and prefetched links that people met
- accounting.py: counts the lines that are not page views, by reason, and saves the run's totals
- saving.py: saves the sessions, the site kinds, the doubts and the daily totals
"""
