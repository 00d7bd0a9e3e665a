"""Reads the site itself, from its server or from a folder of its files.

Start at stage.py, which keeps the store's crawls current. crawler.py has the loop, and draws on:

- web.py and folder.py: the two sources of pages. web.py is the polite one, over connection.py.
- frontier.py: what to ask for next. actions.py and traps.py say what to leave alone.
- html_pages.py, navigation.py and sitemaps.py: what a reply says, after decoding.py
- addresses.py: how addresses are spelt, and which are the site's

model.py has the result, and storage.py saves it. `pipeline.site` gives it page names.
"""
