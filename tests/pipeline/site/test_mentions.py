import random

import pytest

from pipeline.crawl.model import TAKEN_END, TAKEN_START, CrawledPage
from pipeline.site.phrases import MIN_SENTENCE_WORDS, PhraseFinder, phrase_of
from pipeline.site.titles import short_titles
from tests.pipeline.crawl.sites import page, write_site
from tests.pipeline.fixes.support import crowd


def naive_sightings(words, phrases):
    """The first place of each phrase, going from the left and taking the longest at each place."""
    found, place = {}, 0
    while place < len(words) >= MIN_SENTENCE_WORDS:
        is_free = words[:place].count(TAKEN_START) == words[:place].count(TAKEN_END)
        fitting = [own for own in phrases if is_free and tuple(words[place:][: len(own)]) == own]
        longest = max(fitting, key=len, default=None)
        if longest:
            found.setdefault(longest, place)
        place += len(longest or "x")
    return found


def test_the_phrase_finder_equals_a_plain_search():
    rng = random.Random(0)
    for _ in range(500):
        phrases = {tuple(rng.choices("abc", k=rng.randint(1, 3))) for _ in range(4)}
        pieces = rng.choices([*"abcd,", f"{TAKEN_START} a b {TAKEN_END}"], k=rng.randrange(12))
        text = " ".join(pieces)
        found = PhraseFinder(phrases).first_sightings([text])
        assert {own: place.first for own, place in found.items()} == naive_sightings(
            text.split(), phrases
        )


@pytest.mark.parametrize(
    ("title", "text", "expected"),
    [
        ("Tomato", "No. Sow e.g. Tomatoes now! Yes.", ("Tomatoes", "Sow e.g. Tomatoes now!")),
        ("No-dig beds", "We like a no dig bed.", ("no dig bed", "We like a no dig bed.")),
        ("送料", "はい。こちらの送料は無料です。どうぞ。", ("送料", "こちらの送料は無料です。")),
        ("SELECT", "Please select one of these.", None),
        ("Path", "This calls os.path for you.", None),
        ("Cold frame", "It was cold. Frame it well.", None),
    ],
)
def test_words_and_their_sentence(title, text, expected):
    found = PhraseFinder([phrase_of(title)]).first_sightings([text])
    assert next((place.words_and_sentence() for place in found.values()), None) == expected


@pytest.mark.parametrize(
    ("titles", "expected"),
    [
        (["A — a thing — Docs", "B — Docs", "Docs"], ["A — a thing", "B", "Docs"]),
        (["Shop: Spades", "Shop: Forks", "Shop: Q: why?"], ["Spades", "Forks", "Q: why?"]),
        (["Shop", "Shop", "Shop", ""], ["H0", "H1", "H2", "H3"]),
    ],
)
def test_titles_lose_the_name_of_the_site(titles, expected):
    pages = {f"/{n}": CrawledPage("", 200, title=t, heading=f"H{n}") for n, t in enumerate(titles)}
    assert list(short_titles(pages).values()) == expected


def test_mentions_go_by_traffic_and_skip_links_templates_and_everyday_words(trodden):
    footer = "</p><p>Ask about our opening hours at any time."
    posts = {
        "/quiet/": "Keep the slugs off with copper tape.",
        "/busy/": "We use copper tape for this, and it is a help.",
        "/linked/": 'Buy <a href="/tape/">slug barriers</a>, also called copper tape.',
        "/learnt/": "Some slug barriers are a help too.",
        "/heading/": "</p><h2>All about the copper tape</h2><p>It is no help to us.",
    }
    files = {address: page(address, text=text + footer) for address, text in posts.items()}
    files |= {"/tape/": page("Copper tape"), "/hours/": page("Opening hours"), "/h/": page("Help")}
    write_site(files | {"/": page("Home", *files)})
    trodden.run_lines(crowd(1, 9, "/busy/") + crowd(20, 1, "/quiet/"), "--site-root", "site")
    found = [(fix["page"], fix["words"], fix["page_visitors"]) for fix in trodden.export("fixes")]
    assert found == [("/busy", "copper tape", 9), ("/quiet", "copper tape", 1)]
