import json
import shlex
import shutil
from pathlib import Path

import nbformat
import pytest
from click.testing import CliRunner

from cfl_book.cli import main
from cfl_book.page import catalog

# These build sites and start kernels. Begun last, they would leave other workers idle.
SLOW_FOLDERS = ["tests/book/site/", "tests/book/"]


def pytest_ignore_collect(collection_path):
    """Keep --doctest-modules from the scripts here, and --nbval from the saved notebooks."""
    if collection_path.suffix == ".ipynb":
        return True  # test_released_notebooks.py runs them
    if collection_path.suffix == ".py" and not collection_path.name.startswith("test_"):
        return True
    return None


def pytest_collection_modifyitems(items):
    """Start with the slow folders. The sort is stable, so each file keeps its own order."""

    def rank(item):
        ranks = (i for i, folder in enumerate(SLOW_FOLDERS) if item.nodeid.startswith(folder))
        return next(ranks, len(SLOW_FOLDERS))

    items.sort(key=rank)


@pytest.fixture(scope="session")
def independent():
    """Values computed apart from the package."""
    return json.loads((Path(__file__).parent / "data" / "reference-values.json").read_text())


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        words = shlex.split(line.replace("\\", "\\\\"))  # a Windows path keeps its backslashes
        return CliRunner().invoke(main, words, catch_exceptions=False)

    return run


@pytest.fixture
def sources(tmp_path_factory, monkeypatch):
    """A copy of the book for the command line to use, and a way to add a last cell to a chapter."""
    root = tmp_path_factory.mktemp("sources")
    for name in ("book", "notebooks"):
        shutil.copytree(catalog.ROOT / name, root / name)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(catalog.ROOT / name, root)
    monkeypatch.setattr(catalog, "ROOT", root)

    def append(name, code):
        path = catalog.paths()[name]
        notebook = nbformat.read(path, 4)
        notebook.cells.append(nbformat.v4.new_code_cell(code))
        nbformat.write(notebook, path)

    return append
