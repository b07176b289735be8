"""The manual's commands and examples, as they stand in its pages."""

import re
from pathlib import Path

from bs4 import BeautifulSoup

import cfl
from cfl_book.page import catalog
from cfl_book.run.disk import contents

BOOK = catalog.ROOT / "book"


def test_every_command(command):
    manual, sources = (BOOK / "rerun.md").read_text("utf-8"), contents(catalog.ROOT / "notebooks")
    for name, body in re.findall(r"Save this as `(.+?)`:\n\n```\w+\n(.*?)```", manual, re.DOTALL):
        Path(name).write_text(body)
    lines = re.findall(r"^\$ cfl (.*)", manual, re.MULTILINE)
    assert {line.split()[0] for line in lines} == {"list", "run", "sweep", "build"}
    for line in lines:
        result = command(line)
        assert result.exit_code == 0, f"{line}\n{result.output}"

    assert (
        Path("out/again/results.json").read_text() == Path("out/theorem/results.json").read_text()
    )
    edition = Path("out/edition/html/notebooks/05_kuramoto.html").read_text("utf-8")
    assert "cfl run kuramoto -p order 8 -p omegas 0,0.5,2 -o" in edition
    assert contents(catalog.ROOT / "notebooks") == sources
    check_edition(Path("out/edition/html"))


def check_edition(site):
    """It says that it is one, lists its values, and folds the remarks that they make false."""
    pages = {
        path.stem: BeautifulSoup(path.read_text("utf-8"), "html.parser")
        for path in [*site.glob("book/*.html"), *site.glob("notebooks/*.html")]
    }
    for page in pages.values():
        assert "This is an edition of the book with other values." in page.get_text()
        assert "The next passage is a remark" not in page.get_text()
    listed = "Chapter 5: order = 8, omegas = 0,0.5,2"
    assert listed in pages["index"].select_one(".edition").get_text()
    assert listed in pages["05_kuramoto"].select_one(".edition").get_text()
    assert not pages["13_safety"].select(".edition, details.remark")  # it has no order

    for remark in pages["05_kuramoto"].select("details.remark"):
        remark.extract()
    assert "unknowns against 65" not in pages["05_kuramoto"].get_text()
    assert pages["15_control"].select("details.remark")


def test_the_page_on_systems():
    namespace = {}
    for code in re.findall(r"```python\n(.*?)```", (BOOK / "systems.md").read_text("utf-8"), re.S):
        exec(code, namespace)
    exact = cfl.reference(namespace["pendulum"], [2.5, 1], 0.3).x
    assert abs(namespace["velocity"][-1] - exact[1]) < 1e-6


def test_the_package_page():
    page = (BOOK / "api.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    documented = re.findall(r"^\.\. auto\w+:: ([\w.]+)", page, re.MULTILINE)
    assert sorted(documented) == sorted([*cfl.__all__, "cfl.plotting"])
