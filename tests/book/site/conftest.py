"""The site that the tests here read. It is built once, however many processes run them."""

import os
import re

import pytest
from filelock import FileLock
from playwright.sync_api import sync_playwright

from cfl_book.site import pdf
from cfl_book.site.build import build


@pytest.fixture(scope="session")
def program():
    try:
        return pdf.find_browser()
    except ValueError as lack:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(lack))


@pytest.fixture(scope="session")
def site(program, tmp_path_factory):
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent  # each worker's folder lies in that of the whole run
    pages = shared / "site" / "html"
    with FileLock(shared / "site.lock"):
        if not (pages / "index.html").exists():
            build({}, pages.parent, 2, with_pdf=True)
    return pages


@pytest.fixture(scope="module")
def browser(program, site):  # after the build, which runs a Playwright of its own
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, site):
    """Opens pages, and fails the test on an outside request, a failed one, or a script error."""
    faults, contexts = [], []

    def block(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    def open_page(name, query="", **options):
        contexts.append(browser.new_context(**options))
        contexts[-1].route(re.compile("^https?:"), block)
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.goto((site / f"{name}.html").as_uri() + query)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
