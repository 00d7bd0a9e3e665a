"""Bot detection by behaviour: which clients are people, and which sessions advice may rest on.

- behaviour.py: measures what each client did
- rules.py: decides from those measures which clients are bots. Start here.
- doubts.py: marks the sessions that count as traffic, but are too doubtful for advice
- proxies.py: finds addresses that stand for many visitors, which most rules must spare

To add a rule, measure what it needs in behaviour.py. Then, in rules.py, add its reason to `REASONS`
and its condition to `classify_clients`, at the same position. docs/people.md lists the rules for
users. Bots that declare themselves in their user agent are recognised in pipeline/ingest/rows.
"""
