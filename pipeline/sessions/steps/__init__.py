"""Which requests are for pages that somebody opened, and so become the steps of sessions.

A log also holds API calls, frames and prefetches, and lacks the pages that a script shows without
a request. Referrers tell these apart: a page was open if later requests name it as their referrer.

In the order that they run:

- background.py: which URLs are pages, and which are only ever requested by pages
- referrer_chains.py: links each request to the earlier request for its referrer
- site_kinds.py: whether a site is plain, prefetches links, or changes pages in the browser
- opened_pages.py: uses all of that to list the pages that each client opened
"""
