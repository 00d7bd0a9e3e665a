from dataclasses import dataclass

from pipeline.settings.fields import between, count_or, setting


@dataclass(frozen=True, kw_only=True)
class AdviceSettings:
    """Choosing the links to add."""

    links: str = setting("", "A CSV file of the site's links: source,target.")
    site_root: str = setting("", "A folder of the site's HTML files, to learn its links from.")
    max_links: int = setting(20, "How many links to advise at most.", between(1, 1_000))
    max_links_per_page: int = setting(20, "How many advised links may go on one page.", between(1))
    min_visitors: int = setting(
        5,
        "How many distinct visitors must have gone from the page to the link's target. "
        "Half that number, rounded down, must have passed straight through, without reading.",
        between(1),
    )
    pass_through_seconds: int | str = setting(
        "auto",
        "A view of more seconds than this counts as reading, and no link is advised to skip it. "
        '"auto" picks from 30 to 60, by the length of the site\'s short views.',
        count_or("auto"),
    )
    never_skip: tuple[str, ...] = setting(
        (), 'Steps that no link may skip, besides forms, logins and checkouts: ["/apply/*"].'
    )
    never_link_to: tuple[str, ...] = setting(
        (), 'Pages that are never a target, besides thank-you and logout pages: ["/old/*"].'
    )
    never_link_from: tuple[str, ...] = setting(
        (), 'Pages that get no new links, besides login and logout pages: ["/legal/*"].'
    )
