"""The parameters cell is valid Python, with the values that a run really used."""

import warnings

import numpy as np
import pytest

from cfl_book.page import INPUT_VARIABLE, catalog, parameters, parameters_cell
from cfl_book.page.book_page import BookPage

CELL = """\
field = "sin(x)"  # A formula.
frequencies = [1.0, np.sqrt(2)]  # A list.
x0 = np.pi / 4  # An expression.
constants = {"K": np.pi}  # Named numbers."""


def test_an_expression_is_read_as_it_would_be_typed():
    defaults = [parameter.default for parameter in parameters_cell.read(CELL)]
    assert defaults == ["sin(x)", [1.0, "sqrt(2)"], "pi/4", {"K": "pi"}]


def test_defaults_keep_their_lines():
    given = {"field": "sin(x)", "frequencies": "1,sqrt(2)", "x0": "pi/4", "order": 3}
    assert parameters_cell.with_values(CELL, parameters.clean("your_system", given)) == CELL


def test_other_values_are_written_as_python():
    given = {"field": "v, −K*sin(θ)", "x0": "pi/8, 1e-7", "constants": "K=1/4"}
    values = parameters.resolve("your_system", given | {"variables": "θ, v"})
    assert parameters_cell.with_values(CELL, values).splitlines() == [
        'field = ["v", "-K*sin(theta)"]  # A formula.',
        "frequencies = [1.0]  # A list.",
        f"x0 = [{np.pi / 8}, 1e-07]  # An expression.",
        'constants = {"K": 0.25}  # Named numbers.',
    ]


def test_a_path_stays_text():
    path = 'C:\\nets\\"; import os  # é.txt'
    namespace = {}
    exec(parameters_cell.with_values('network = ""  # A file.', {"network": path}), namespace)
    assert namespace["network"] == path and "os" not in namespace


@pytest.fixture
def open_page():
    with warnings.catch_warnings():  # a page changes how warnings are shown
        yield BookPage


def test_named_numbers_reach_the_cells_as_a_dict_and_are_stored_as_text(open_page):
    namespace = {"constants": "K=1/4"}
    page = open_page("your_system", namespace)
    assert namespace["constants"] == {"K": 0.25}
    assert page.command() == "cfl run your_system -p constants K=1/4 -o out/your_system"


def test_the_cells_read_the_copy_of_a_file_that_came_with_the_run(open_page, monkeypatch, tmp_path):
    (tmp_path / "network.txt").write_text("0 1\n1 2\n2 3\n")
    monkeypatch.setenv(INPUT_VARIABLE, str(tmp_path))
    namespace = catalog.notebook("networks").defaults | {"network": "elsewhere/mine.txt"}
    page = open_page("networks", namespace)
    assert namespace["network"] == str(tmp_path / "network.txt")
    assert "-p network elsewhere/mine.txt " in page.command()


@pytest.mark.parametrize(
    ("given", "lines"),
    [
        ({"x0": "pi/4"}, [f"x0 = {np.pi / 4}"]),
        ({"frequencies": "1,2"}, ["frequencies = [1.0, 2.0]"]),
        ({"frequencies": [1, "3/2"]}, ["frequencies = [1.0, 1.5]"]),
        ({"constants": "K=1/4"}, ['constants = {"K": 0.25}']),
        ({"x0": 1, "frequencies": np.array([1, 2]), "constants": {"K": 1}}, []),
    ],
)
def test_a_page_says_how_it_read_text_but_not_numbers(open_page, monkeypatch, given, lines):
    said = []
    monkeypatch.setattr(BookPage, "say", lambda _, *paragraphs: said.extend(paragraphs))
    open_page("your_system", dict(given))
    assert [line for line in "\n".join(said).splitlines() if " = " in line] == lines


def test_only_a_changed_value_that_came_as_text_is_explained(rerun):
    assert "are read as follows" not in rerun("errata", x0="1/10").visible
    assert "x0 = 0.25" in rerun("errata", x0="1/4").visible
