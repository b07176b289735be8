"""The site that the tests here read. It is built once, however many processes run them."""

import os

import pytest
from filelock import FileLock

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
