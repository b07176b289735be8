"""For each term of the bounds of mean, long_run and worst_error, a case in which it matters."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest
from examples import pair
from mpmath import mpf

import cfl
from cfl.guarantees import averages, certificate, grids, long_run, stand_in, worst
from cfl.guarantees.generator import Generator
from cfl.lifts import primary_block
from cfl.numerics import linear_ode
from cfl.numerics.checks import EPSILON
from cfl.numerics.rounding import CheckedPath, propagate_checked

make = cfl.Field.from_expression
JUNCTION = make("0.5 - sin(x)")
pytestmark = pytest.mark.filterwarnings("ignore::cfl.LooseBoundWarning")


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(50):
        yield


def assert_within(values, exact, bounds):
    for value, right, bound in np.broadcast(values, np.array(exact, object), bounds):
        assert abs(mpmath.mpmathify(value) - right) <= bound


@pytest.mark.parametrize("speed, noise", [(1, 0), (0, 1)])
def test_the_highest_term_of_a_long_step(speed, noise, monkeypatch):
    monkeypatch.setattr(linear_ode, "_TOLERANCE", 1e-4)
    t = np.linspace(1, 40, 40)
    found = cfl.mean(make(f"{speed}"), 0, t, order=1, noise=noise)
    error = abs(found.z - np.exp((1j * speed - noise**2 / 2) * t))
    assert (error <= found.bound).all() and error.max() > 1e-7


def test_the_rounding_of_coefficients_that_hardly_move():
    t = np.linspace(0.1, 1, 10)
    for time, psi in zip(t, certificate.Certificate(make("1e-4"), 1).at(t), strict=True):
        assert_within(psi.values, mpmath.expj(mpf(1e-4) * time), psi.error.total)


def test_the_rounding_of_a_large_forcing_that_two_phases_share():
    A = 1e9 * 3**0.5
    field = make("B*cos(t), A*cos(t)", constants={"A": A, "B": A + 1.3})
    for n in (3, 5, 7):
        found = cfl.mean(field, [0, 0], 0.01, of=f"sin({n}*x1 - {n}*x2)", order=40)
        exact = mpmath.sin(n * (mpf(A + 1.3) - A) * mpmath.sin(0.01))
        assert_within(found.value, exact, found.bound)
        assert found.bound < 1e-5


def test_the_rounding_of_a_rate_whose_terms_cancel_a_little():
    field = cfl.kuramoto([1.1, 0.96], 0)
    waves = np.arange(1, 200)[:, None] * [1, -1]
    generator = Generator(field, 1, waves, noise=0)
    exact = [n * (mpf(1.1) - mpf(0.96)) for n in generator.indices[:, 0].tolist()]
    assert_within(generator.inside.values.imag, exact, EPSILON * generator.row_sums)


def test_the_waves_that_are_dropped_once_the_start_is_forgotten(monkeypatch):
    monkeypatch.setattr(certificate, "_SETTLED", 1e-2)
    t = np.arange(100.0)
    found = cfl.mean(make("0"), 0, t, order=1, noise=1)
    assert (abs(found.z - np.exp(-t / 2)) <= found.bound).all() and found.z[-1] == 0


def test_the_waves_that_were_cut_go_on_counting_after_that():
    found = cfl.mean(JUNCTION, 0, [1e3, 1e7], of="x", order=4, noise=1)
    frequency = cfl.long_run(JUNCTION, noise=1, tol=1e-13).value
    assert 1 < abs(np.diff(found.value) - frequency * np.diff(found.t)) <= found.bound.sum()


@pytest.mark.parametrize(
    "x0, t, of, exact",
    [
        (1e-4, 0, "cos(x)", lambda x: mpmath.cos(x)),
        (999.9, 0, "cos(7*x)", lambda x: mpmath.cos(7 * x)),
        (1e6 + 1, 0, "0.1*x", lambda x: mpf(0.1) * x),
        (1e6, 0, "0.1*x - 100000", lambda x: mpf(0.1) * x - 100_000),
        (0, 1e6 + 1, "x", lambda x: x),
    ],
    ids=["a wave", "its angle", "the start", "a constant", "free rotation"],
)
def test_the_rounding_of_a_quantity(x0, t, of, exact):
    found = cfl.mean(make("0.1"), x0, t, of=of)
    assert_within(found.value, exact(x0 + mpf(0.1) * t), found.bound)


def test_the_rounding_of_slopes_that_should_cancel():
    found = cfl.mean(make("0, 0, 0"), [1e12] * 3, 0, of="x1 - (x1 + x2 + x3)/3")
    assert 0 < abs(found.value) <= found.bound


def test_the_rounding_of_a_mere_range(monkeypatch):
    monkeypatch.setattr(averages, "_HIGHEST_ORDER", 5)
    found = cfl.mean(pair(2), 1e20, 300, of="x")  # it moves by at least 300, which no float shows
    assert found.value == 1e20 and 900 <= found.bound < np.inf


def test_the_residual_of_a_poor_solve(monkeypatch):
    solver = long_run._solver
    monkeypatch.setattr(long_run, "_solver", lambda *args: lambda b: 0.999 * solver(*args)(b))
    monkeypatch.setattr(long_run, "_HIGHEST_ORDER", 60)
    found = cfl.long_run(make("2 - sin(x)"))
    assert 1e-5 < abs(found.value - 3**0.5) <= found.bound


def test_the_rounding_of_a_large_constant_in_the_long_run():
    for count in (1, 101):  # a long list is averaged wave by wave
        found = cfl.long_run(make("2 - sin(x)"), of=["1e6 + sin(x)"] * count, tol=1e-14)
        assert_within(found.value, 1e6 + 2 - mpmath.sqrt(3), found.bound)


def test_the_cut_waves_of_a_long_list(monkeypatch):
    monkeypatch.setattr(long_run, "_FIRST_WAVES", 4)
    monkeypatch.setattr(long_run, "_HIGHEST_ORDER", 3)
    found = cfl.long_run(make("2 - sin(x)"), of=["sin(x)"] * 101)
    assert_within(found.value, 2 - mpmath.sqrt(3), found.bound)
    assert found.bound.max() < 1


def test_the_rounding_of_a_whole_range():
    found = cfl.long_run(make("0"), of=[f"cos(x + {shift})" for shift in range(50)])
    assert (found.bound >= 1).all()  # a start may rest at the crest


def test_the_rounding_of_a_polynomial_on_a_grid_and_at_a_start():
    rng = np.random.default_rng(0)
    modes = np.array([[7]])
    for c in rng.normal(size=(30, 1)) + 1j * rng.normal(size=(30, 1)):
        exact = abs(mpmath.mpc(c[0]))
        peak = grids.peak(modes, c, slack=1e-3, most=8)
        assert peak.lower <= exact <= peak.upper
        assert worst._least_moduli(rng.normal(size=(1, 1)), modes, c[:, None]).item() <= exact


def largest_error(model, t, x0):
    return np.max(abs(model.solve(x0, t).z - cfl.reference(model.field, x0, t).z))


@pytest.mark.parametrize("t", [0.3, 0.6, 1])
@pytest.mark.parametrize("order", [1, 3, 5])
def test_the_certificate_of_a_crude_stand_in(order, t, monkeypatch):
    monkeypatch.setattr(stand_in, "_HIGHEST", order + 4)
    monkeypatch.setattr(worst._Search, "against_trajectories", lambda search: None)
    model = cfl.fourier(pair(), order)
    found = cfl.worst_error(model, t)
    assert found.lower <= largest_error(model, t, found.x0)
    assert largest_error(model, t, np.linspace(0, np.pi, 500)) <= found.upper


@pytest.mark.parametrize("narrow", ["against_stand_in", "against_trajectories"])
def test_the_rounding_of_a_model_whose_two_runs_disagree(narrow, monkeypatch):
    def spoilt(*args):
        path = propagate_checked(*args).path
        return CheckedPath(replace(path, pieces=[1.01 * piece for piece in path.pieces]), path)

    model = cfl.carleman_fourier(pair(), 9)
    error = largest_error(model, 0.2, np.linspace(0, np.pi, 500))
    with monkeypatch.context() as only_for_the_model:
        only_for_the_model.setattr(primary_block, "propagate_checked", spoilt)
        search = worst._Search(model, np.array([0.2]))
    getattr(search, narrow)()
    assert search.lower <= error


def test_the_bound_of_crude_trajectories(monkeypatch):
    def crude(*args, **options):
        run = cfl.integrate(*args, **options)
        return replace(run, z=run.z * np.exp(0.01j), bound=run.bound + 0.01)

    monkeypatch.setattr(stand_in, "_HIGHEST", 0)
    monkeypatch.setattr(worst, "integrate", crude)
    model = cfl.carleman_fourier(pair(), 9)
    found = cfl.worst_error(model, 0.2)
    assert found.lower <= largest_error(model, 0.2, found.x0)
