"""Finding one's way on the site: the contents, the search, and where a link lands."""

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
