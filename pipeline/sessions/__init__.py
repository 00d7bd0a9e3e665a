"""Stage 2: turns the stored requests of the analysis window into the sessions of people.

Start at stage.py, which runs the passes in order; passes.py has what each does to one shard of the
visitors. The sub-packages follow the data:

- urls/: which hosts are the site's own, and what each URL is called
- requests/: one shard's requests as sorted arrays, the form that all later code works on
- steps/: which requests are for pages that somebody opened
- bots/: who is a person, judged by behaviour. A new rule for spotting a crawler goes here.
- output/: cuts the opened pages into sessions, accounts for the other lines, and saves both

Beside them:

- model.py: `Sessions` and `SiteEvidence`, which the later stages receive
- pages.py: the user's rules for naming, grouping and excluding pages
- window.py: which stretch of time is analysed
- shards.py: how the work is divided, and kept on disk between passes
- arrays.py: NumPy helpers

A *client* is one IP address with one user agent. It is *undeclared* unless that agent identifies a
bot. In this package "address" means an IP address, never a URL.
"""
