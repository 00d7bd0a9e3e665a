"""The numbers that decide which links are advised, apart from the user's settings.

docs/recommendations.md explains the method, and what is lost without each rule.
"""

# The test against chance.
FALSE_DISCOVERY_RATE = 0.05
CHANCE_FACTOR = 2  # by chance, visitors go on to a page up to this many times as often as others do
CHANCE_CEILING = 0.6  # and no larger share of them passes straight through to any one page

# A route, a page or a habit is usual if it accounts for this share of a link's detours.
USUAL_SHARE = 0.25
MIN_PASSING_SHARE = 0.2  # if fewer pass straight through, the pages on the way are worth reading
MIN_SPREAD = 0.5  # of a template link's detours over its pages; 1 is in proportion to their views

# Choosing.
MIN_CLICKS_A_WEEK = 1
PRIOR_VISITORS = 12  # with this many, a count and the null model's prediction weigh the same
GOAL_AGREEMENT, PRIOR_AGREEMENTS = 1.1, 100  # see `is_goal_directed`

# The forecast starts from these shares. They weigh as much as PRIOR_CLICKS of the site's own.
USUAL_CARRY_OVER, USUAL_TAKE_UP, PRIOR_CLICKS = 0.8, 0.8, 30
HABIT_FACTOR = 4  # no visitor is expected to save more than this many times the median one

ADOPTING_VISITORS = 3  # must have clicked a link before it counts as added; twice without referrers

# Finding nothing says little with fewer sessions of three steps or more, and with fewer days than
# nearly a default window.
ENOUGH_SESSIONS, ENOUGH_DAYS = 300, 26

# Bounds on the work.
DELTA = 0.2  # for the search for routes
LONGEST_WAY = 20  # clicks in a corridor, or between related pages
SHORTLIST_FACTOR = 10  # this many times `max_links` of each kind are mined and tested
CONTENDERS = 4  # or this many times, where only their savings count
TEMPLATE_VIEWS = 250_000  # but fewer template links, once their pages have this many views in all
SAMPLED_STEPS = 100_000  # for figures about the site as a whole
