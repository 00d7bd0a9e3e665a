import gzip

import pytest

from pipeline.runtime.errors import UsageError
from pipeline.settings.advice import AdviceSettings
from pipeline.site.declared_links import check_inputs
from pipeline.site.link_list import read_link_list

PLAIN = "source,target\n/a,/café\n/a,/b\n"
FORMS = {
    "plain": PLAIN.encode(),
    "no headings": b"/a,/caf\xc3\xa9\n/a,/b",
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "semicolons": f"sep=;\r\n{PLAIN.replace(',', ';')};\r\n\r\n".encode(),
    "other order": "Target URL, Source URL\n/café, /a\n/b, /a\n".encode(),
    "unknown headings": "Page,Link,Link type\n/a,/café,text\n/a,/b,\n/a,/c,Frame\n".encode(),
    "gzip": gzip.compress(PLAIN.encode()),
    "crawler": '"All Inlinks"\n"Type","Source","Destination","Anchor"\n'
    '"Hyperlink","/a","/café","two\nlines"\n"Image","/a","/photo",""\n'
    '"HTML Canonical","/a","/same",""\n"HTTP Redirect","/a","/moved",""\n'
    '"iframe","/a","/embedded",""\n'
    '"AHREF","/a","/b","a, b"\n'.encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_forms_that_people_and_crawlers_write(form, tmp_path):
    (tmp_path / "links").write_bytes(FORMS[form])
    declared = read_link_list(tmp_path / "links")
    assert declared.targets == {"/a": ["/café", "/b"]}
    assert declared.redirects == ([("/a", "/moved")] if form == "crawler" else [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        (b"", "no columns"),
        (b"name,age\nAda,36\n", "no columns"),
        (b"source,target\n/a,/b\n/c\n", "line 3"),
        (PLAIN.encode("cp1252"), "not UTF-8"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "Cannot read"),
    ],
)
def test_a_useless_list_is_refused_before_any_work(content, cause, tmp_path):
    if content is not None:
        (tmp_path / "links.csv").write_bytes(content)
    with pytest.raises(UsageError, match=cause):
        check_inputs(AdviceSettings(links=str(tmp_path / "links.csv")))


def test_a_useless_site_root_is_refused_before_any_work(tmp_path):
    with pytest.raises(UsageError, match="no HTML files"):
        check_inputs(AdviceSettings(site_root=str(tmp_path)))
    with pytest.raises(UsageError, match="not a folder"):
        check_inputs(AdviceSettings(site_root=str(tmp_path / "public")))
