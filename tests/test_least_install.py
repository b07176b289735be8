"""The mathematics runs with NumPy, SciPy and mpmath alone. Only graphs need networkx."""

import subprocess
import sys

import pytest

# The start of a program in which every other package fails to import, as if it were not installed.
WITHOUT_OTHERS = """
import sys
from importlib.metadata import packages_distributions

for name in {"cfl_book", *packages_distributions()} - {"cfl", "numpy", "scipy", "mpmath"}:
    sys.modules.setdefault(name, None)

import cfl
"""
EVERY_EXAMPLE = """
import doctest, importlib, pkgutil

runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
for found in pkgutil.walk_packages(cfl.__path__, "cfl."):
    if found.name not in ("cfl.__main__", "cfl.chapters", "cfl.plotting"):
        for test in doctest.DocTestFinder().find(importlib.import_module(found.name)):
            if "import networkx" not in test.docstring:
                runner.run(test)
assert runner.tries > len(cfl.__all__) and not runner.failures
"""


def run_without_others(program, folder):
    command = [sys.executable, "-c", WITHOUT_OTHERS + program]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_every_example_in_the_docstrings_runs(tmp_path):
    run = run_without_others(EVERY_EXAMPLE, tmp_path)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize(
    "name, text, needs_networkx",
    [("pair.csv", "source,target\na,b\n", False), ("pair.gml", "graph [ ]", True)],
)
def test_only_graph_formats_need_networkx(tmp_path, name, text, needs_networkx):
    (tmp_path / name).write_text(text)
    run = run_without_others(f"cfl.kuramoto([0, 1], 1, {name!r})", tmp_path)
    assert (run.returncode != 0) == needs_networkx
    assert ("networkx" in run.stderr.rpartition("cannot be read")[2]) == needs_networkx
