"""What is known of the site itself: which links exist, and which links must never be advised.

Start at `learn_site` in model.py, which draws on these:

- declared_links.py: the links in a crawl (crawled_site.py) or the user's list (link_list.py).
  addresses.py gives their ends the names that the logs' pages have.
- clicked_links.py: the links that the log shows being clicked
- redirects.py: where addresses lead, and which pages have moved
- restrictions.py: what no link may skip, start on or lead to; roles.py and page_forms.py judge
  pages by name
- page_types.py: which pages share a template; editions.py finds the latest of those with dates
- page_pairs.py: a link as one integer, the form in which sets of links are kept

Where a new link goes, and in which words, comes from titles.py, mentions.py with phrases.py, and
link_html.py.
"""
