"""Stage 4: from sessions and mined patterns to the links that a site should add.

Start at stage.py, which takes these steps in order:

1. `pipeline.site` learns the page types, which links exist, and which must never be advised.
2. backtest.py tries the method on the earlier sessions, and scores it on the later ones.
3. forecast.py estimates how much of a counted saving will come true on this site.
4. history.py follows up the links that earlier runs advised, with adoption.py.
5. grading.py takes candidates from the miners (finding/), and grades them by the test in chance.py.
   goals.py tells whether the ordinary detours that fail it mean anything.
6. choosing.py picks the best, with ranking.py.
7. explanation.py gathers the figures and examples for each link.
8. verdict.py sums the run up, and saving.py stores the patterns behind each link.

They count with navigation/ and times.py, and their numbers are all in parameters.py.
docs/recommendations.md is the user's side of it.
"""
