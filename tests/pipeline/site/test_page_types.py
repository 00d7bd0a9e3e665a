import numpy as np
import pytest

from pipeline.site.page_forms import PageForm, form_of
from pipeline.site.page_types import NO_TYPE, learn_page_types

WORDS = ["ash", "elm", "fir", "oak"]


def types_of(pages):
    levels = learn_page_types(pages, np.zeros(len(pages), bool))
    return [
        {level.names[number] if number != NO_TYPE else None for number in level.of_page}
        for level in levels
    ]


@pytest.mark.parametrize(
    ("shapes", "expected"),
    [
        ("/trees/{word} /trees/{word}/print", "/trees/* /trees/*/print"),
        ("/trees/{word}/about-{word}.html", "/trees/*/about-*.html"),
        ("/trees/{word}.html /print/{word}.html", "/trees/*.html /print/*.html"),
        ("/2016/0{n}/1{n}/{word}", "/*/*/*/*"),
        ("/item/{n} /item/{n}/reviews", "/item/* /item/*/reviews"),
        ("/product-{n}.html", "/product-*.html"),
        ("/?id={n}&view=article /?p={n}", "/?id=*&view=article /?p=*"),
        ("example.org/docs/{word}", "example.org/docs/*"),
    ],
)
def test_types_are_learnt_from_addresses(shapes, expected):
    pages = [
        shape.format(word=word, n=n) for shape in shapes.split() for n, word in enumerate(WORDS)
    ]
    assert types_of(pages) == [set(expected.split())]


def test_a_few_top_level_pages_are_no_type_but_many_are():
    assert types_of(["/", "/about", "/shop", "/help", "/blog"]) == []
    assert types_of([f"/{a}-{b}-{c}" for a in WORDS for b in WORDS for c in WORDS]) == [{"/*"}]


def test_sections_that_look_alike_also_share_a_broad_type():
    pages = [f"/shop/{section}/{section}{word}" for section in ("a", "b", "c") for word in WORDS]
    assert types_of(pages) == [{"/shop/a/*", "/shop/b/*", "/shop/c/*"}, {"/shop/*/*"}]


FORMS = {
    PageForm.PAGE: "/ /about.php /feedback /images /show.pl?id=3 /learn/node.js /cgi-tutorial",
    PageForm.DOCUMENT: "/kit.txt /Menu.PDF",
    PageForm.BARE_SCRIPT: "/htbin/wais.pl /cgi-bin/count /search.cgi /out.php",
    PageForm.IMAGE_OR_FEED: "/a.JPG /blog/feed /a.xml /?feed=rss /?attachment_id=7 /img.php?id=1",
}


def test_addresses_show_what_is_no_page():
    for form, pages in FORMS.items():
        assert list(map(form_of, pages.split())) == [form] * len(pages.split())
