"""A kind of field that the package does not know must give right results, or refuse."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import cfl
from cfl.fields.dynamics import Dynamics
from cfl.fields.layout import Layout
from cfl.fields.waves import WaveTable


class Pendulum(Dynamics):
    """θ' = v and v' = 0.3 − 0.2v − sin θ. It supplies only what the interface asks for."""

    def __init__(self):
        layout = Layout(2, np.ones(1), velocities=[1], names=["theta", "v"])
        super().__init__(np.array([0, 0.3]), layout)

    @property
    def table(self):
        modes = np.array([[0, 1], [1, 0], [-1, 0]])
        return WaveTable(modes, np.array([[1, -0.2], [0, 0.5j], [0, -0.5j]]))


class Loop(Dynamics):
    """x' = 0.5 − sin x."""

    def __init__(self):
        super().__init__(np.array([0.5]), Layout(1, np.ones(1)))

    @property
    def table(self):
        return WaveTable(np.array([[1], [-1]]), np.array([[0.5j], [-0.5j]]))


def direct(right_side, x0, t):
    run = solve_ivp(lambda _, y: right_side(y), (0, t), x0, "DOP853", rtol=1e-13, atol=1e-13)
    return run.y[:, -1]


def swing(y):
    return [y[1], 0.3 - 0.2 * y[1] - np.sin(y[0])]


def test_a_kind_with_velocities_gets_the_right_matrix():
    field = cfl.Field(Pendulum())
    exact = direct(swing, [2.5, 1], 0.2)
    assert_allclose(field([2.5, 1]), swing([2.5, 1]))
    assert_allclose(cfl.carleman_fourier(field, 12).solve([2.5, 1], 0.2).x, exact, atol=1e-10)
    assert_allclose(cfl.solve(field, [2.5, 1], 0.2, order=12).x, exact, atol=1e-10)
    assert_allclose(cfl.carleman(field, 12).solve([0.1, 0], 0.2).x, direct(swing, [0.1, 0], 0.2))


def test_a_kind_with_velocities_gets_a_bound_that_holds():
    run = cfl.integrate(cfl.Field(Pendulum()), [2.5, 1], 10)
    assert abs(run.x - direct(swing, [2.5, 1], 10)).max() < min(run.bound, 1e-7)


def test_what_cannot_exist_with_velocities_refuses():
    g = Pendulum()
    for ask in (lambda: g.lipschitz, lambda: g.log_norm(np.zeros((1, 2)))):
        with pytest.raises(ValueError, match="has velocities"):
            ask()


def test_a_kind_with_angles_gets_right_results_and_bounds():
    field = cfl.Field(Loop())
    (exact,) = direct(lambda y: 0.5 - np.sin(y), [2], 0.5)
    error = abs(cfl.solve(field, 2, 0.5, order=8).z - np.exp(1j * exact))
    assert error <= cfl.error_bound(field, 8, 0.5) < 1e-3
    run = cfl.integrate(field, 2, 0.5)
    assert abs(run.x - exact) <= run.bound < 1e-7


def test_a_kind_without_a_table_cannot_be_made():
    class Incomplete(Dynamics):
        pass

    with pytest.raises(TypeError, match="table"):
        Incomplete(np.zeros(1), Layout(1, np.ones(1)))
