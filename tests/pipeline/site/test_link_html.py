import pytest

from pipeline.site.link_html import likely_address, likely_title, link_html


@pytest.mark.parametrize(
    ("page", "html"),
    [
        ("/", '<a href="/">Home</a>'),
        ("/docs/first-steps.html", '<a href="/docs/first-steps.html">First steps</a>'),
        ("/café?id=1&x=2", '<a href="/caf%C3%A9?id=1&amp;x=2">Café</a>'),
        ("/100%/a%2Fb", '<a href="/100%25/a%2Fb">A%2Fb</a>'),
        ("shop.example.org/cart", '<a href="//shop.example.org/cart">Cart</a>'),
        ("javascript:alert(1)/x", '<a href="//javascript:alert%281%29/x">X</a>'),
        ("/\\example.org/a", '<a href="/%5Cexample.org/a">A</a>'),
        ('/"><b>', '<a href="/%22%3E%3Cb%3E">&quot;&gt;&lt;b&gt;</a>'),
    ],
)
def test_the_html_to_paste(page, html):
    assert link_html(likely_address(page), likely_title(page)) == html


def test_a_folder_gets_its_closing_slash():
    assert [likely_address(page, True) for page in ("/", "/a", "/a?p=1")] == ["/", "/a/", "/a/?p=1"]
