"""The values of the store's enumerated columns. Exports show them, so they must never change."""

# The `kind` of a site: how it brings pages to the browser.
PLAIN, PREFETCHING, IN_BROWSER = "plain", "prefetching", "in-browser"

# The `kind` of a recommendation.
SHORTCUT, WRONG_TURN, RELATED = "shortcut", "wrong turn", "related"

# The `kind` of a template link: where it leads from each page. An odd one out leads to the page's
# own page too, and most pages of the type have it already.
OWN_PAGE, SAME_PAGE, LATEST_PAGE = "own page", "same page", "latest page"
ODD_ONE_OUT = "odd one out"
TEMPLATE_KINDS = (OWN_PAGE, SAME_PAGE, LATEST_PAGE, ODD_ONE_OUT)

# The `grade` of a recommendation or a template link: whether it passed the test against chance.
CONFIRMED, TENTATIVE = "confirmed", "tentative"

# The `kind` of the patterns that the advice's own searches found.
ADVICE_PATTERN = "advice"

# The `status` of a recommendation, which changes from run to run.
NEW, STANDING, DISMISSED, ADOPTED, LAPSED = "new", "standing", "dismissed", "adopted", "lapsed"

# The `missing_by` of a recommendation: the evidence that the link does not exist yet.
LINK_LIST, SITE_FILES, CRAWL = "link list", "site files", "crawl"
REFERRERS, DIRECT_STEPS = "referrers", "direct steps"
MISSING_BY_SUREST_FIRST = (LINK_LIST, SITE_FILES, CRAWL, REFERRERS, DIRECT_STEPS)

# The `kind` of a fix. Among fixes that affect equally many people, the earlier kind comes first.
SERVER_ERROR, BROKEN_LINK, MISSING_PAGE = "server-error", "broken-link", "missing-page"
ADD_LINK, TEMPLATE_LINK, REDIRECTED_LINK = "add-link", "template-link", "redirected-link"
ORPHAN, DEEP_PAGE, MENTION = "orphan", "deep-page", "mention"
FIX_KINDS = (
    *(SERVER_ERROR, BROKEN_LINK, MISSING_PAGE, ADD_LINK, TEMPLATE_LINK, REDIRECTED_LINK),
    *(ORPHAN, DEEP_PAGE, MENTION),
)
# What a fix was `found_by`, besides CRAWL and SITE_FILES.
VISITS, TEXT = "visits", "text"
# A fix's `detail`. What is wrong with a broken link's target:
NO_PAGE, NO_FILE, CIRCLE = "no page", "no file", "redirect loop"
# Why an orphan or a deep page is best linked from `page`; also what a `replacement` goes by:
MENTIONS_IT, READ_TOGETHER, ITS_SECTION = "mentions it", "read together", "its section"
HOME_PAGE, SIMILAR_ADDRESS, VISITORS_GO_THERE = "home page", "similar address", "visitors go there"
REDIRECTS_THERE, OTHER_ENDING = "redirects there", "other ending"
# The `status` of a fix, besides NEW, STANDING, DISMISSED and LAPSED.
FIXED = "fixed"

# A run's `verdict`: whether it has advice, or why not.
ADVICE, NOTHING_MISSING, TOO_LITTLE_DATA = "advice", "nothing missing", "too little data"
VISITORS_MERGED = "visitors merged"
