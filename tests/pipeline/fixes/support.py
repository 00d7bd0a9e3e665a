from tests.command import hit

SITE = "https://example.org"


def browsing(visitor, seconds, *pages, referrer="https://search.example/"):
    """A person who clicks through pages and loads their styles. A page may be (address, status)."""
    lines, at = [], seconds
    for page in pages:
        address, status = (page, 200) if isinstance(page, str) else page
        lines.append(hit(visitor, at, address, referrer=referrer, status=status))
        if status == 200:
            referrer = SITE + address
            lines.append(hit(visitor, at, "/site.css", referrer=referrer))
        at += 0 if status in (301, 302) else 7
    return lines


def crowd(first, count, *pages, seconds=0, **options):
    numbers = range(first, first + count)
    return [
        line for n in numbers for line in browsing(n, seconds + 60 * (n - first), *pages, **options)
    ]


def listed(trodden, *kinds):
    """The page, target and visitors of each fix, with its kind unless only one is asked for."""
    fixes = [fix for fix in trodden.export("fixes") if not kinds or fix["kind"] in kinds]
    keys = ("kind", "page", "target", "visitors")[len(kinds) == 1 :]
    return [tuple(fix[key] for key in keys) for fix in fixes]
