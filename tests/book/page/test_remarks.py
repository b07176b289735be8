"""Remarks on the default run: each has its check, and is marked or folded if that fails."""

import re
from itertools import pairwise

import nbformat
import pytest
from bs4 import BeautifulSoup

from cfl_book.page import catalog, parameters, remarks
from cfl_book.page.book_page import BookPage

OPENING = "with page.remark():\n"


def tags_of(cell):
    return cell.metadata.get("tags", [])


@pytest.mark.parametrize("name", catalog.paths())
def test_each_remark_follows_its_check(name):
    cells = nbformat.read(catalog.paths()[name], 4).cells
    for check, remark in pairwise(cells):
        assert check.source.count(OPENING) == tags_of(remark).count(remarks.TAG), remark.id
        if remarks.TAG in tags_of(remark):
            assert remark.cell_type == "markdown" and "hide-input" in tags_of(check)
            _, block = check.source.split(OPENING)
            assert "assert " in block
            assert not re.search(r"^\S", block, re.MULTILINE), "the block must end its cell"
            # What others link to must not be folded away.
            assert not re.search(r"^#|\\tag|<details", remark.source, re.MULTILINE), remark.id


@pytest.mark.parametrize("name", catalog.paths())
def test_no_check_is_guarded_without_its_remark(name):
    for cell in nbformat.read(catalog.paths()[name], 4).cells:
        unguarded, _, _ = cell.source.partition(OPENING)
        assert not re.search(r"is_default|is_example|parameters\.resolve", cell.source), cell.id
        if "hide-input" in tags_of(cell):
            assert "has_defaults" not in unguarded, cell.id


@pytest.mark.parametrize("name", catalog.paths())
def test_the_example_of_a_rerun_is_a_valid_change(name):
    class Page:
        def rerun(self, **example):
            self.example = example

    page = Page()
    exec(nbformat.read(catalog.paths()[name], 4).cells[-1].source, {"page": page})
    assert parameters.changed(catalog.notebook(name), parameters.resolve(name, page.example))


@pytest.fixture
def page_with(monkeypatch):
    """Makes a page of Chapter 0, which collects what it says."""
    monkeypatch.setattr(BookPage, "open", lambda *_: None)

    def make(**changes):
        page = BookPage("first_lift", catalog.notebook("first_lift").defaults | changes)
        page.said = []
        page.say = page.said.append
        return page

    return make


def test_a_failing_check_stops_the_default_run(page_with):
    with pytest.raises(AssertionError), page_with().remark():
        raise AssertionError


@pytest.mark.parametrize("failure", [AssertionError, IndexError])
def test_a_failing_check_marks_the_remark_in_another_run(page_with, failure):
    page = page_with(order=3)
    with page.remark():
        raise failure
    assert page.said == [remarks.MARK]


def test_a_check_that_still_holds_leaves_no_mark(page_with):
    page = page_with(order=3)
    with page.remark():
        assert page.has_defaults("x0", "t_max")
    assert page.said == []
    assert not page.has_defaults() and not page.has_defaults("x0", "order")


def test_a_misspelt_parameter_does_not_pass_for_unchanged(page_with):
    with pytest.raises(ValueError, match="did you mean 'order'"):
        page_with(order=3).has_defaults("ordre")


def test_a_run_folds_the_remark_on_its_page_and_marks_it_in_its_notebook(
    sources, command, tmp_path
):
    path = catalog.paths()["errata"]
    notebook = nbformat.read(path, 4)
    notebook.cells = [
        cell
        for cell in notebook.cells
        if cell is notebook.cells[0] or {"nbval-ignore-output", "parameters"} & {*tags_of(cell)}
    ]
    for claim, text in [("order > 4", "The order is *high*."), ("order > 2", "It is above two.")]:
        check = f"{OPENING}    assert {claim}"
        notebook.cells += [
            nbformat.v4.new_code_cell(check, metadata={"tags": ["hide-input"]}),
            nbformat.v4.new_markdown_cell(text, metadata={"tags": [remarks.TAG]}),
        ]
    nbformat.write(notebook, path)
    assert command("run errata -p order 3 -o out").exit_code == 0

    page = BeautifulSoup((tmp_path / "out" / "errata.html").read_text("utf-8"), "html.parser")
    (folded,) = page.select("details.remark")
    assert folded.summary.get_text() == remarks.LABEL and folded.em.get_text() == "high"
    assert "It is above two." in page.get_text() and "The next passage" not in page.get_text()

    *_, check, remark, _, _ = nbformat.read(tmp_path / "out" / "errata.ipynb", 4).cells
    assert check.outputs[0].data["text/markdown"] == remarks.MARK
    assert remark.source == "The order is *high*."
