"""The words that the store's tables hold. Exports show them, so they never change."""

# The `kind` of a site: how it brings pages to the browser.
PLAIN, PREFETCHING, IN_BROWSER = "plain", "prefetching", "in-browser"

# The `kind` of a recommendation.
SHORTCUT, WRONG_TURN, RELATED = "shortcut", "wrong turn", "related"

# Its `status` from one night to the next.
NEW, STANDING, DISMISSED, ADOPTED, LAPSED = "new", "standing", "dismissed", "adopted", "lapsed"

# Its `missing_by`: how we know that the link is not there yet.
LINK_LIST, SITE_FILES = "link list", "site files"
REFERRERS, DIRECT_STEPS = "referrers", "direct steps"
MISSING_BY_SUREST_FIRST = (LINK_LIST, SITE_FILES, REFERRERS, DIRECT_STEPS)

# A run's `verdict`: whether it has advice, or why not.
ADVICE, NOTHING_MISSING, TOO_LITTLE_DATA = "advice", "nothing missing", "too little data"
VISITORS_MERGED = "visitors merged"
