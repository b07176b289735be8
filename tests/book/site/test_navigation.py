"""Finding one's way on the site: the contents, the search, and where a link lands."""

import re

import pytest
from playwright.sync_api import expect

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True}


def test_sidebar_on_a_phone(visit):
    page = visit("book/index", **PHONE)
    page.locator("button.primary-toggle:visible").tap()
    page.get_by_role("link", name="7. Errata", exact=True).tap()
    expect(page.locator("article h1")).to_contain_text("Errata")


def test_search(visit):
    page = visit("book/index")
    page.locator("button.search-button-field:visible").click()
    page.keyboard.type("karate")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results")).to_contain_text("Beyond two oscillators")


@pytest.mark.parametrize(
    "query, target",
    [
        ("(3.8)", "03_theorem.html#equation-3-8"),
        ("Eq. (3.5)", "02_b_matrix.html#equation-3-5"),
        ("equation 3.5", "02_b_matrix.html#equation-3-5"),
        ("3.10", "03_theorem.html#equation-3-10"),
        ("eq 0a", "00_first_lift.html#equation-0a"),
        ("Thm 3.1", "03_theorem.html#theorem-3-1"),
        ("Cor. 3.2", "03_theorem.html#corollary-3-2"),
        ("Fig. 1", "05_kuramoto.html#figure-1"),
        ("Theorem 3.1", "03_theorem.html#theorem-3-1"),
        ("figure 8b", "08_horizon.html#figure-8b"),
    ],
)
def test_search_by_number(visit, query, target):
    first = visit("search", f"?q={query}").locator("#search-results li a").first
    expect(first).to_have_attribute("href", f"notebooks/{target}")


@pytest.mark.parametrize("query", ["Gronwall", "Grönwall"])
def test_search_with_and_without_accents(visit, site, query):
    pages = [path for path in site.glob("*/*.html") if "Grönwall" in path.read_text("utf-8")]
    results = visit("search", f"?q={query}").locator("#search-results li")
    found = results.locator(", ".join(f'a[href*="/{path.name}"]' for path in pages))
    expect(found.first).to_be_visible()


@pytest.mark.parametrize("query, marked", [("karate", "karate"), ("Gronwall", "Grönwall")])
def test_a_result_opens_at_the_marked_word(visit, query, marked):
    page = visit("search", f"?q={query}")
    page.locator('#search-results li a[href^="notebooks/"][href$=".html"]').first.click()
    page.wait_for_url(re.compile("/notebooks/"))
    page.evaluate("MathJax.startup.promise")
    mark = page.locator("article .highlighted:visible").first
    expect(mark).to_have_text(re.compile(marked, re.IGNORECASE))
    expect(mark).to_be_in_viewport()


def test_a_page_that_is_no_result_has_no_marks(visit):
    page = visit("search", "?q=karate")
    expect(page.locator("#search-results li").first).to_be_visible()
    page.get_by_role("link", name="Glossary", exact=True).first.click()
    expect(page.locator("article h1")).to_contain_text("Glossary")
    assert page.evaluate("localStorage.getItem('sphinx_highlight_terms')") is None
    assert page.locator(".highlighted").count() == 0


def test_the_contents_close_after_a_tap(visit):
    page = visit("notebooks/03_theorem", **PHONE)
    page.locator("button.secondary-toggle:visible").tap()
    page.locator("dialog[open]").get_by_role("link", name="Exercises").tap()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#exercises > h2")).to_be_in_viewport()


@pytest.mark.parametrize("anchor", ["figure-5a", "figure-1"])
def test_a_link_shows_the_whole_of_the_papers_figure(visit, anchor):
    page = visit("notebooks/05_kuramoto", f"#{anchor}", viewport={"width": 1440, "height": 900})
    page.evaluate("MathJax.startup.promise")
    picture = page.locator("#figure-5a img:visible")
    expect(picture).to_be_in_viewport(ratio=1)
    top_bar = page.locator(".bd-header-article").bounding_box()
    assert picture.bounding_box()["y"] >= top_bar["y"] + top_bar["height"]


def test_verdicts_lead_to_their_evidence(visit):
    page = visit("notebooks/06_claims")
    assert page.locator(".claims .verdict.corrected:visible").count() > 0
    assert page.locator(".claims .verdict.reproduced:visible").count() == 0
    evidence = page.locator(".claims em:text-is('Shown in:') + a")
    assert evidence.count() > 0
    assert all("#" in link.get_attribute("href") for link in evidence.all())
