"""How a build fails, and the plain jupyter-book route."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest

from cfl_book.page import catalog
from cfl_book.run.kernel import Execution
from cfl_book.site import PDF, build


@pytest.fixture
def stored_outputs(monkeypatch):
    """Skips the execution, for tests of what comes after it."""
    runs = {p: Execution(p.read_text("utf-8"), {}, 0, None) for p in catalog.paths().values()}
    monkeypatch.setattr(build, "execute_all", lambda *_: runs)


def test_a_failing_cell_is_named(command, sources):
    sources("classical", "1 / 0")
    result = command("build")
    assert result.exit_code == 1
    assert "01_classical.ipynb failed in cell In [" in result.output and "(1 / 0)" in result.output
    assert list(Path("_build").glob("failed-*/01_classical.ipynb"))
    assert not Path("_build/html/index.html").exists()


def test_a_warning_is_an_error(command, sources, stored_outputs):
    (catalog.ROOT / "_toc.yml").write_text("format: jb-book\nroot: book/index\n")
    (catalog.ROOT / "book/index.md").write_text("# Front\n\n[broken](nowhere.md), and (4.9).\n")
    result = command("build")
    assert result.exit_code == 1 and "nowhere.md" in result.output
    assert "(4.9) is mentioned, but shown nowhere" in result.output
    assert len(list(Path("_build").glob("unsaved-*/notebooks/*.ipynb"))) == len(catalog.paths())


def test_plain_jupyter_book_and_then_cfl_build(command, sources, stored_outputs):
    program = Path(sys.executable).with_name("jupyter-book")
    environment = os.environ | {"CFL_REPOSITORY_URL": "https://github.com/example/book"}
    subprocess.run(
        [program, "build", "-W", "-n", "-q", "."], cwd=catalog.ROOT, env=environment, check=True
    )
    site = catalog.ROOT / "_build" / "html"
    assert "one PDF" not in (site / "book/index.html").read_text("utf-8")
    assert "None was executed" in (site / "book/build.html").read_text("utf-8")
    chapter = site / "notebooks/05_kuramoto.html"
    assert (
        '<a class="reference external" href="https://github.com/example/book">'
        in chapter.read_text("utf-8")
    )
    assert "mybinder.org/v2/gh/example/book/main" in chapter.read_text("utf-8")

    (site / "CNAME").write_text("mine")
    assert command(f"build -o {site.parent}").exit_code == 0
    assert "mybinder.org" not in chapter.read_text("utf-8")
    assert (site / "CNAME").read_text() == "mine"


@pytest.fixture
def editions(command, stored_outputs, monkeypatch):
    """Builds a first edition with its PDF. Stand-ins for the page and the PDF give the edition."""
    numbers = itertools.count(1)

    def pages(_executed, browser):
        edition = f"edition {next(numbers)}".encode()
        return {"index.html": edition, PDF: edition} if browser else {"index.html": edition}

    monkeypatch.setattr(build, "_pages", pages)
    monkeypatch.setenv("CFL_CHROMIUM", sys.executable)  # found, and never started
    assert command("build --pdf").exit_code == 0
    return Path("_build/html")


def test_a_site_with_a_pdf_gets_a_current_one_until_it_is_deleted(command, editions):
    assert "will be printed again" in command("build").output
    assert (editions / PDF).read_text() == "edition 2"
    (editions / PDF).unlink()
    assert command("build").exit_code == 0 and not (editions / PDF).exists()


def test_a_pdf_that_cannot_be_renewed_is_set_aside(command, editions, monkeypatch):
    monkeypatch.setenv("CFL_CHROMIUM", "no-such-browser")
    result = command("build")
    assert result.exit_code == 0 and (editions / "index.html").read_text() == "edition 2"
    assert not (editions / PDF).exists()
    (kept,) = Path("_build").glob(f"outdated-*/{PDF}")
    assert kept.read_text() == "edition 1"
    assert "no-such-browser" in result.output and str(kept.parent) in result.output


def test_a_pdf_with_the_readers_notes_stops_the_build(command, editions):
    (editions / PDF).write_text("with notes")
    assert "has been changed since" in command("build").output
    assert (editions / PDF).read_text() == "with notes"
