"""Stage 5: the things to fix on a site, besides the links that `pipeline.advice` says to add.

Start at stage.py. It gives each of these finders a `SiteFacts` (facts.py), and gets `Fix` rows:

- faulty_links.py: links that are broken, or that pass through a redirect
- faulty_pages.py: missing pages that people reach from elsewhere, and server errors
- hidden_pages.py: orphans, and popular pages that lie too deep
- placement.py: where an advised link goes, and the mentions that could be links

replacements.py guesses where a dead address should lead. mending.py tells when a fault is over, and
history.py follows each fix from run to run. `pipeline.results` ranks them all in one list.
docs/fixes.md is the user's side of it.
"""
