"""The program that Chapter 2 prints as the whole method gives the package's numbers."""

import nbformat
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

import cfl
from cfl_book.page import catalog

# 1/(2 − cos x) has the coefficients r^|n| / √3, with this r. Past |n| = 30 they are below rounding.
POLE_RATE = 2 - np.sqrt(3)
COEFFICIENTS = {
    "sin(x)": {1: -0.5j, -1: 0.5j},
    "0.5 - sin(x)": {0: 0.5, 1: 0.5j, -1: -0.5j},
    "-20 + sin(2*x)": {0: -20, 2: -0.5j, -2: 0.5j},  # turns more than once
    "1 + sin(x) + 0.5*cos(3*x)": {0: 1, 1: -0.5j, -1: 0.5j, 3: 0.25, -3: 0.25},
    "1/(2 - cos(x))": {n: POLE_RATE ** abs(n) / np.sqrt(3) for n in range(-30, 31)},
}


@pytest.fixture(scope="module")
def program():
    """The names that the cell defines, when it has only NumPy and the matrix exponential."""
    cells = nbformat.read(catalog.paths()["b_matrix"], 4).cells
    (cell,) = [cell for cell in cells if "def build_B(" in cell.source]
    assert cell.cell_type == "code" and not cell.metadata.get("tags")  # so the page shows it
    names = {"np": np, "expm": expm}
    exec(cell.source, names)
    return names


@pytest.mark.parametrize("order", [1, 4, 9])
@pytest.mark.parametrize("formula", COEFFICIENTS)
def test_the_matrix_and_the_phase_are_the_packages(program, formula, order):
    g = COEFFICIENTS[formula]
    model = cfl.carleman_fourier(cfl.Field.from_expression(formula), order)
    assert_allclose(program["build_B"](g, order), model.matrix.toarray(), rtol=0, atol=1e-13)

    times = np.linspace(0, 0.4, 9)
    for x0 in (0.7, 3.1, -8.0):  # the second passes π, and the third starts on another turn
        by_hand = program["estimate_x"](g, order, x0, times)
        assert_allclose(by_hand, model.solve(x0, times).x, rtol=0, atol=1e-11)
