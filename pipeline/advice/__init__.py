"""Stage 4: from sessions and mined patterns to the links that a site should add.

Start at stage.py, which takes these steps in order:

1. `pipeline.site` learns which links exist, and which must never be advised.
2. backtest.py tries the method on the earlier sessions, and scores it on the later ones.
3. choosing/ picks and ranks the links. A new kind of advice goes in choosing/kinds/.
4. explanation.py gathers the figures and examples for each link.
5. history.py follows up the links that earlier runs advised.
6. verdict.py sums the run up, and says why if there is no advice.
7. mined_evidence.py attaches the patterns and rules that show each link.

They count with navigation/ and times.py. docs/recommendations.md is the user's side of it.
"""
