"""The site in Chromium, opened from file:// as a reader would after `make book`."""

import re
import unicodedata
from pathlib import Path
from urllib.parse import unquote, urlparse

import numpy as np
import pygments
import pytest
import yaml
from playwright.sync_api import expect
from pygments.lexers import PythonLexer
from pypdf import PdfReader

from cfl_book.page import catalog
from cfl_book.site import PDF
from cfl_book.site.code_lines import IndentedLines

TOC = yaml.safe_load((catalog.ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"], *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True}
TABLE_FRAME = ".pst-scrollable-table-container"
SCROLLING = """selector => [...document.querySelectorAll(selector)]
    .filter(node => node.scrollWidth > node.clientWidth + 1).map(node => node.textContent)"""


def check_reading(page, within):
    page.evaluate("window.MathJax?.startup?.promise")
    assert page.locator("mjx-merror, [data-mml-node=merror], mjx-mtext[style*=red]").count() == 0
    prose = page.locator(within).evaluate(
        """node => {
            const copy = node.cloneNode(true);
            const notProse = "pre, code, script, mjx-container, dt.sig";
            copy.querySelectorAll(notProse).forEach(n => n.remove());
            return copy.textContent;
        }"""
    )
    assert re.findall(r".{0,20}(?:\\[a-zA-Z(\[]|\$|\*\*|\| ---).{0,20}", prose) == []
    assert (
        page.evaluate(
            "[...document.images].filter(i => !i.naturalWidth || i.alt.length < 30).length"
        )
        == 0
    )
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    # Some themes hide what overflows, so look for clipped content as well.
    assert page.locator(within).evaluate("node => node.scrollWidth - node.clientWidth") <= 1


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, name):
    page = visit(name, **PHONE)
    check_reading(page, "article.bd-article")
    for link in map(urlparse, set(page.evaluate("[...document.links].map(a => a.href)"))):
        if link.scheme == "file":
            target = Path(unquote(link.path))
            assert target.is_file()
            if link.fragment:
                assert f'id="{link.fragment}"' in target.read_text("utf-8")
    assert page.evaluate(SCROLLING, "article :is(div.math, pre, .highlight)") == []
    assert page.locator("button.enlarge:visible").count() == page.locator("figure:visible").count()
    if name.startswith("notebooks/"):
        expect(page.locator("#rerun-this-chapter")).to_contain_text(f"cfl run {name[13:]} -o")
        expect(page.get_by_role("link", name="Download this notebook")).to_be_visible()
        figures = page.locator("figure > figcaption").count()
        assert figures == page.locator("article img:visible").count()
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate(SCROLLING, "article :is(div.math, pre, .highlight)") == []
    within = "#rerun-this-chapter" if name.startswith("notebooks/") else "article"
    assert page.evaluate(SCROLLING, f"{within} {TABLE_FRAME}") == []
    page.set_viewport_size({"width": 1280, "height": 800})
    assert page.evaluate(SCROLLING, f"article :is(pre, {TABLE_FRAME})") == []
    assert page.locator("button.enlarge:visible").count() == 0


def test_only_code_that_runs_when_pasted_has_a_copy_button(visit):
    page = visit("notebooks/03_theorem")
    expect(page.locator("article .copybtn").first).to_be_attached()
    assert page.locator("details.hide pre").count() > 0
    assert page.locator("details.hide .copybtn").count() == 0


def test_one_switch_shows_the_checks_and_the_numbers(visit):
    page = visit("notebooks/03_theorem")
    checks = page.locator("details.hide:visible")
    numbers = page.locator("details.numbers:visible")
    assert checks.count() == numbers.count() == 0

    page.get_by_label("Checks and numbers").check()
    assert checks.count() > 0
    assert numbers.count() == page.locator("article figure").count()
    page.get_by_role("link", name="Chapter 1", exact=True).first.click()
    expect(page.get_by_label("Checks and numbers")).to_be_checked()
    expect(checks.first).to_be_visible()


def test_without_scripts_the_checks_can_still_be_opened(visit):
    page = visit("notebooks/03_theorem", java_script_enabled=False)
    expect(page.locator("details.hide").first).to_be_visible()


def test_a_formula_stands_on_one_line_and_wraps_on_a_phone(visit):
    page = visit("notebooks/03_theorem", viewport={"width": 1280, "height": 800})
    page.evaluate("MathJax.startup.promise")
    pieces = page.locator("#equation-6-1 .pieces > .math")
    number = page.locator("#equation-6-1 > .math")
    first, last = pieces.first.bounding_box(), pieces.last.bounding_box()
    assert last["x"] >= first["x"] + first["width"] - 1

    page.set_viewport_size({"width": 360, "height": 800})
    first, last = pieces.first.bounding_box(), pieces.last.bounding_box()
    assert last["y"] >= first["y"] + first["height"]
    box = number.bounding_box()
    assert box["width"] > 20 and box["x"] + box["width"] <= 360


def test_a_figure_of_several_panels_fills_the_column_and_is_sharp(visit):
    page = visit("notebooks/05_kuramoto", viewport={"width": 1440, "height": 900})
    picture = page.locator("#figure-5a img:visible")
    width = picture.bounding_box()["width"]
    assert width >= 0.98 * page.locator("article p").first.bounding_box()["width"]
    assert picture.evaluate("image => image.naturalWidth") >= 2 * width


def test_the_default_book_is_no_edition(visit):
    page = visit("book/index")
    assert page.locator(".edition").count() == 0
    assert "This is an edition" not in page.content()


def test_a_figure_is_enlarged_on_a_phone(visit):
    page = visit("notebooks/05_kuramoto", **PHONE)
    figure = page.locator("article figure").first
    image = figure.locator("img:visible")
    small = image.bounding_box()
    image.tap(position={"x": small["width"] - 5, "y": 20})
    large = image.bounding_box()
    assert small["width"] < 390 and large["width"] >= 700
    assert large["height"] / large["width"] == pytest.approx(small["height"] / small["width"], 0.01)
    assert large["x"] + large["width"] < 400  # the right edge, which was tapped, is still in view
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    figure.get_by_role("button").tap()
    assert image.bounding_box()["width"] == small["width"]

    page.set_viewport_size({"width": 1280, "height": 800})
    image.click()
    expect(page).to_have_url(re.compile(r"\.png$"))


def test_wrapped_code_keeps_its_indentation_and_is_copied_whole(visit):
    code = "for a in b:\n    if a:\n\n        " + " + ".join(["term"] * 30) + "\nend"
    markup = pygments.highlight(code, PythonLexer(), IndentedLines())
    page = visit("book/index", **PHONE)
    page.locator("article.bd-article").evaluate("(node, html) => node.innerHTML = html", markup)
    copied = page.locator("article pre").evaluate(
        "node => { getSelection().selectAllChildren(node); return getSelection().toString(); }"
    )
    assert copied.rstrip("\n") == code
    boxes = [term.bounding_box() for term in page.get_by_text("term", exact=True).all()]
    wrapped = [box for box in boxes if box["y"] > boxes[0]["y"]]
    assert wrapped and all(box["x"] > boxes[0]["x"] for box in wrapped)


def test_a_formula_that_must_scroll_says_so(visit):
    page = visit("notebooks/00_first_lift", viewport={"width": 260, "height": 800})
    page.evaluate("MathJax.startup.promise")
    cue = "id => getComputedStyle(document.getElementById(id), '::after').content"
    page.wait_for_function(f"({cue})('equation-0f').includes('scroll')")
    assert page.evaluate(cue, "equation-0a") == "none"


def test_a_table_that_must_scroll_says_so(visit):
    page = visit("notebooks/15_control", viewport={"width": 260, "height": 800})
    frame = page.locator(TABLE_FRAME, has_text="true cost").element_handle()
    cue = "node => getComputedStyle(node, '::after').content"
    page.wait_for_function(f"node => ({cue})(node).includes('scroll')", arg=frame)
    page.set_viewport_size({"width": 1280, "height": 800})
    page.wait_for_function(f"node => ({cue})(node) == 'none'", arg=frame)


def test_a_table_of_long_text_is_stacked_on_a_phone_only(visit):
    page = visit("book/performance", **PHONE)
    row = page.locator("tr", has_text="A panel of")
    shown_names = "cells => cells.map(cell => getComputedStyle(cell, '::before').content)"

    def left_edges():
        return {cell.bounding_box()["x"] for cell in row.locator("td").all()}

    assert len(left_edges()) == 1
    names = row.locator(".column").evaluate_all(shown_names)
    assert names == ['"result: "', '"cfl: "', '"compared with: "']
    page.set_viewport_size({"width": 1280, "height": 800})
    assert len(left_edges()) == 4
    assert set(row.locator(".column").evaluate_all(shown_names)) == {"none"}


def test_each_theme_has_its_own_figures(visit):
    page = visit("notebooks/02_b_matrix", color_scheme="dark")
    sources = [image.get_attribute("src") for image in page.locator("article img:visible").all()]
    assert len(sources) == 5 and all(source.endswith("-dark.png") for source in sources)


def test_every_equation_of_the_paper_is_shown_and_linked(visit):
    labels = [
        f"({part}.{n + 1})" for part, last in enumerate([5, 4, 10, 6, 8, 6], 1) for n in range(last)
    ]
    titles = visit("search", "?q=x").evaluate("Search._index.alltitles")
    assert set(labels) <= titles.keys()
    page = visit("notebooks/01_classical")
    page.get_by_role("link", name="(2.4)").first.click()
    expect(page.locator("div.math:target")).to_be_in_viewport()


@pytest.fixture(scope="module")
def printed(site):
    """The text on each page of the PDF, by the page's number."""
    texts = [page.extract_text() for page in PdfReader(site / PDF).pages]
    return {n: unicodedata.normalize("NFKC", text) for n, text in enumerate(texts, start=1)}


def listed_page(printed, title):
    """The page that the table of contents gives for a title."""
    return int(re.search(rf"{re.escape(title)}\s*(\d+)", printed[1] + printed[2])[1])


def test_the_pdf(visit, site, printed):
    link = visit("book/index").get_by_role("link", name="one PDF").get_attribute("href")
    outline = PdfReader(site / "book" / link).outline
    assert len([entry for entry in outline if not isinstance(entry, list)]) == len(PAGES) + 2
    whole = "".join(printed.values())
    assert not re.findall(r"\\[(\[]|Show the check|Numbers from", whole)  # no raw TeX
    chapters = [catalog.notebook(name).title for name in catalog.paths()]
    for title in [*chapters, "Solutions and hints"]:
        assert printed[listed_page(printed, title)].startswith(title[:5])
    for title in ["Performance", "Glossary", "Parameters of the chapters"]:
        assert title in printed[listed_page(printed, title)].splitlines()


def test_the_pdf_has_its_solutions_at_the_end_with_the_right_pages(printed):
    sources = [path.read_text("utf-8") for path in catalog.paths().values()]
    count = len(re.findall("<summary>(?:Solution|Hint)", "".join(sources)))
    forward = [
        (number, int(target))
        for number, text in printed.items()
        for target in re.findall(r"(?:Solution|Hints?) on page\s*(\d+)", text)
    ]
    back = [
        (int(target), number)
        for number, text in printed.items()
        for target in re.findall(r"Exercise \d+, page\s*(\d+)", text)
    ]
    assert len(forward) == count > 0 and forward == back
    first = listed_page(printed, "Solutions and hints")
    assert all(question < first <= solution for question, solution in forward)


def test_no_page_of_the_pdf_is_nearly_empty(site, printed):
    pages = PdfReader(site / PDF).pages
    five_lines = 500  # characters
    short = [number for number, text in printed.items() if len(text) < five_lines]
    assert [number for number in short if not pages[number - 1].images] == []


def test_no_page_of_the_pdf_holds_only_how_to_rerun_one_chapter(printed):
    first = listed_page(printed, "Parameters of the chapters")
    commands = [re.findall(r"cfl run (\w+)", text) for n, text in printed.items() if n >= first]
    # Each chapter has the command that repeats it, and one with a value changed.
    assert sum(commands, []) == [name for name in catalog.paths() for _ in range(2)]
    assert len(set(commands[-1])) > 1  # the text runs on, so only the last page can be nearly empty
    assert not any(text.startswith("Rerun this chapter") for text in printed.values())


@pytest.mark.parametrize("name", ["first_lift", "theorem", "kuramoto", "claims"])
def test_the_page_of_a_run(visit, command, tmp_path, name):
    assert command(f"run {name} -o out").exit_code == 0
    page = visit(tmp_path / "out" / name, **PHONE)
    check_reading(page, "body")
    assert page.evaluate(SCROLLING, "pre") == []
    assert page.locator("mjx-container").count() > 0


def test_downloads_and_weight(site):
    generated = site / "_static" / "generated"
    assert sum(path.stat().st_size for path in generated.rglob("*.*")) < 5e6
    assert (generated / "figure1.pdf").read_bytes().startswith(b"%PDF")
    assert np.load(generated / "figure1.npz")["Carleman-Fourier"].shape == (2, 401, 101)
    assert "Every notebook was executed" in (site / "book" / "build.html").read_text("utf-8")
