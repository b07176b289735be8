"""The whole book as one PDF, printed by Chromium.

Playwright and pypdf come with the package's 'pdf' extra, so they are imported only when needed.
"""

import io
from importlib import util
from pathlib import Path
from typing import TYPE_CHECKING

from . import chromium

if TYPE_CHECKING:
    from playwright.sync_api import Page

_FOOTER = '<div style="font: 9px serif; width: 100%; text-align: center" class="pageNumber"></div>'
_LOAD_MILLISECONDS = 300_000  # typesetting every formula of the book is slow on a busy machine
_FILL_PAGE_NUMBERS = """(spans, pages) => spans.forEach(span => {
    span.textContent = pages[span.closest("a").hash.slice(1)];
})"""


def find_browser() -> str:
    """Return the path of the browser to print with.

    Raises:
        ValueError: If it or a library is missing. Ask before a build, to learn that at once.
    """
    if not all(map(util.find_spec, ("playwright", "pypdf"))):
        raise ValueError("--pdf needs this package's 'pdf' extra; in a checkout, run 'make pdf'")
    return chromium.find()


def render(sources: Path, site: Path, browser: str) -> bytes:
    """Return the PDF of a built site.

    Args:
        sources: The folder with _config.yml and _toc.yml.
        site: The folder with the built pages.
        browser: The path of Chromium.
    """
    from playwright.sync_api import sync_playwright

    from . import print_edition

    joined = site / "book" / "print.html"
    joined.write_text(print_edition.document(sources, site), encoding="utf-8")
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=browser).new_page()
        tab.goto(joined.as_uri(), timeout=_LOAD_MILLISECONDS)
        tab.evaluate("MathJax.startup.promise")
        # Only a first printing can tell on which page each link's target falls.
        pages = _pages_of_anchors(_print(tab, final=False))
        tab.eval_on_selector_all(".page-number", _FILL_PAGE_NUMBERS, pages)
        book = _print(tab, final=True)
    joined.unlink()
    return book


def _print(tab: "Page", final: bool) -> bytes:
    """Print a tab as print.css lays it out. The final copy has bookmarks and tags for readers."""
    return tab.pdf(
        prefer_css_page_size=True,
        print_background=True,
        display_header_footer=True,
        header_template="<p></p>",  # or Chromium prints its own, with the date
        footer_template=_FOOTER,
        outline=final,
        tagged=final,
    )


def _pages_of_anchors(pdf: bytes) -> dict[str, int]:
    """Return the page, counted from 1, of each element that a link leads to, by its id."""
    from pypdf import PdfReader

    reader = PdfReader(io.BytesIO(pdf))
    return {
        name.lstrip("/"): (reader.get_destination_page_number(destination) or 0) + 1
        for name, destination in reader.named_destinations.items()
    }
