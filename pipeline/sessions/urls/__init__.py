"""Which hosts are the site's own, and what each URL in the window is called.

In the order that they run:

- collecting.py: lists the hosts, URLs and clients of one shard, in SQL
- hosts.py: decides from all shards which hosts are the site's own
- numbering.py: applies the page rules to each distinct URL, and gives each page a number
- roles.py: recognises API calls, feeds, frames and scanners' probes by their path
"""
