"""The code that a built page shows, pasted into an empty script, draws that page's figures."""

import pytest
from bs4 import BeautifulSoup
from pasting import figures_drawn_by

from cfl_book.page import catalog

PYTHON = ".highlight-ipython3 pre, .highlight-python pre, .hl-ipython3 pre"


def read(path, within):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser").select_one(within)


def unfolded_code(page):
    blocks = [block for block in page.select(PYTHON) if not block.find_parent("details")]
    return "\n".join(block.get_text() for block in blocks)


def numbers_under_figures(page):
    folds = [fold for fold in page.select("details") if "Numbers from" in fold.summary.get_text()]
    return [fold.pre.get_text().strip() for fold in folds]


@pytest.mark.parametrize("name", catalog.paths())
def test_a_chapter(site, name):
    page = read(site / "notebooks" / f"{catalog.paths()[name].stem}.html", "article.bd-article")
    drawn = figures_drawn_by(unfolded_code(page))
    assert len(drawn) == len(page.select("figure"))
    assert drawn == numbers_under_figures(page)


def test_a_rerun_shows_the_values_that_it_used(command, tmp_path):
    assert command("run first_lift -p x0 pi/8 -p order 5.0 -o out").exit_code == 0
    page = read(tmp_path / "out" / "first_lift.html", "body")
    code = unfolded_code(page)
    assert "\nx0 = 0.39269908169872414  # " in code and "\norder = 5  # " in code
    assert "-p order 5 -p x0 pi/8 -o" in page.get_text()
    assert "assert " in page.select_one("details.check pre").get_text()
    drawn = figures_drawn_by(code)
    assert drawn == numbers_under_figures(page)
    assert "Vertical line at 0.39\n" in drawn[-1]
    assert page.select("img")[-1]["alt"].startswith("Two plots of the error")


@pytest.mark.parametrize("code", ["page.rerun()", "import IPython", "print(options)"])
def test_code_that_needs_the_notebook_fails(code):
    with pytest.raises(AssertionError, match="NameError|ModuleNotFoundError"):
        figures_drawn_by(code)
