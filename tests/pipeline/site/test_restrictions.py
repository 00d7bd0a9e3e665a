import pytest

from pipeline.sessions.model import BrokenLink, FormPost
from pipeline.site.roles import PageRole, roles_of
from tests.pipeline.advice.support import visits

ROLES = {
    PageRole.SIGN_IN: "/login /wp-login.php /users/sign_in /Account/LogOn.aspx /?action=login",
    PageRole.FORM_STEP: "/cart /checkout/address /checkout_shipping.php /checkout-step-2 "
    "/apply/step3",
    PageRole.END_PAGE: "/thank-you /contact/thanks.html /order-confirmation /logout /user/sign_out",
    0: "/ /cartography /pots/hanging-basket /help/checkout /success-stories /blog/login-tips",
}


def test_names_give_pages_their_roles():
    for role, pages in ROLES.items():
        assert roles_of(pages.split()).tolist() == [role] * len(pages.split())


@pytest.mark.parametrize(
    "route",
    [
        "/item /cart /checkout/address /checkout/payment /thank-you",
        "/home /login /account",
        "/home /account /logout",
        "/home /contact /thanks",
        "/login /account /orders",
        "/home /more /cgi-bin/count.pl",
        "/notes.txt /more /home",
    ],
)
def test_no_link_skips_a_step_or_leads_to_an_end_page(route, advice):
    assert advice(visits(route)).links == []


def test_a_link_may_lead_to_the_start_of_a_form(advice):
    assert advice(visits("/home /more /register /welcome")).links == [("/home", "/register")]


def test_forms_are_known_by_their_posts_in_any_language(advice):
    route = visits("/start /antrag /danke /weiter")
    assert advice(route).links == [("/start", "/weiter")]
    posts = [FormPost("/antrag", "/senden", "/danke", 30)]
    assert advice(route, evidence={"form_posts": posts}).links == []


def test_a_rarely_used_form_does_not_make_its_page_a_step(advice):
    posts = [FormPost("/b", "/newsletter", "/subscribed", 2)]
    sessions = visits("/a /b /c") + visits("/b /subscribed", 2)
    assert advice(sessions, evidence={"form_posts": posts}).links == [("/a", "/c")]


def test_a_page_that_is_now_missing_is_no_target(advice):
    broken = [BrokenLink("/b", "/c", 40, 40)]
    assert advice(visits("/a /b /c"), evidence={"broken_links": broken}).links == []


@pytest.mark.parametrize(
    "setting", [{"never_skip": ("/b*",)}, {"never_link_to": ("/c",)}, {"never_link_from": ("/a/",)}]
)
def test_the_user_can_exclude_more(setting, advice):
    found = advice(visits("/a /b /c") + visits("/x /y /z"), **setting)
    assert found.links == [("/x", "/z")]
