"""Solutions against independent values and closed forms, and the fast routes against F."""

from functools import partial

import numpy as np
import pytest
from examples import ALL_KINDS, literal_block, pair, random_field, random_states
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.linalg import expm

import cfl
from cfl.solvers import one_section, series

LIFTS = [cfl.carleman, cfl.fourier, cfl.carleman_fourier]


def complex_of(pairs):
    return np.array(pairs) @ [1, 1j]


def solvers(field, order=6):
    """Everything that answers (x0, t)."""
    model = cfl.carleman_fourier(field, order)
    return [
        cfl.carleman(field, order).solve,
        model.solve,
        model.reduced().solve,
        partial(cfl.reference, field),
        partial(cfl.solve, field, order=order),
        partial(cfl.integrate, field),
    ]


def test_two_oscillators(independent):
    for case in independent["two_oscillators"]["cases"]:
        field, problem = pair(case["omega"]), (case["x0"], case["t"])
        A, H, B = (lift(field, case["order"]).solve(*problem) for lift in LIFTS)
        assert_allclose(cfl.reference(field, *problem).x, case["exact_x"], rtol=0, atol=1e-12)
        assert_allclose(A.x, case["carleman_x"], rtol=1e-10)
        assert_allclose(H.z, complex_of(case["fourier_z"]), rtol=1e-13)
        assert_allclose(B.z, complex_of(case["carleman_fourier_z"]), rtol=1e-13)


def test_three_oscillators(independent):
    case = independent["three_oscillators"]
    model = cfl.carleman_fourier(cfl.kuramoto(case["omega"], case["coupling"]), case["order"])
    assert model.matrix.shape[0] == case["states"]
    z = model.solve(case["x0"], case["t"]).z
    assert_allclose(z, complex_of(case["carleman_fourier_z"]), rtol=1e-12)


def test_two_frequencies(independent):
    case = independent["quasi_periodic"]
    field = cfl.Field.from_expression(case["field"], frequencies=case["frequencies"])
    model = cfl.carleman_fourier(field, case["order"])
    assert model.size == case["states"]
    block = model.solve(case["x0"], case["t"]).primary
    assert_allclose(block[:2], complex_of(case["first_half_of_primary_block"]), rtol=1e-12)


def test_divergence_is_reproduced_and_warned_of(independent):
    exact = cfl.reference(pair(), np.pi / 4, 0.9).z
    for order, error in independent["divergence"]["error_by_order"].items():
        with pytest.warns(cfl.DivergenceWarning, match="cfl.integrate"):
            z = cfl.solve(pair(), np.pi / 4, 0.9, order=int(order)).z
        assert_allclose(abs(z - exact), error, rtol=1e-4)


def test_reference_against_the_closed_form():
    x0, t = np.linspace(-1.5, 1.5, 301), np.linspace(0, 2, 41)
    exact = np.arctan(np.outer(np.tan(x0), np.exp(2 * t)))
    assert_allclose(cfl.reference(pair(), x0, t).x, exact, rtol=0, atol=2e-12)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ALL_KINDS)
@pytest.mark.parametrize("batch", [1, 9])
def test_every_route_gives_the_literal_section(kind, seed, batch):
    field, order, t = random_field(kind, seed), 6 + seed, np.array([0.07, 0.2])
    x0 = random_states(field, batch, seed)
    literal = np.stack([literal_block(field, order, x0, s) for s in t], axis=-1)
    model = cfl.carleman_fourier(field, order)
    for solution in [
        model.solve(x0, t),
        model.reduced().solve(x0, t),
        cfl.solve(field, x0, t, order=order),
    ]:
        assert_allclose(solution.primary, literal, rtol=0, atol=1e-11)
    x, half, _ = series.solve(field.dynamics, order, x0.reshape(batch, -1), t)
    assert_allclose(half, literal[:, : half.shape[1]], rtol=0, atol=1e-11)
    assert_allclose(x.reshape(solution.x.shape), solution.x, rtol=0, atol=1e-11)


@pytest.mark.parametrize("text", ["1 + sin(3*x)", "sin(x) + cos(9*x)", "cos(4*x) + sin(6*x)", "2"])
@pytest.mark.parametrize("order", [1, 2, 13])
def test_gaps_in_the_spectrum(text, order):
    field, x0 = cfl.Field.from_expression(text), np.linspace(-3, 3, 7)
    literal = literal_block(field, order, x0, 0.05)
    assert_allclose(cfl.solve(field, x0, 0.05, order=order).primary, literal, atol=1e-13)
    half = series.solve(field.dynamics, order, x0[:, None], np.array([0.05]))[1]
    assert_allclose(half[:, 0, 0], literal[:, 0], atol=1e-11)


@pytest.mark.parametrize(
    "field, order, x0",
    [
        (cfl.Field.from_expression("1/(1.1 - cos(x))"), 25, 0.02),
        (cfl.Field.from_expression("1 + 10*sin(x/10)", frequencies=0.1), 20, 6.0),
    ],
)
def test_classical_lift_with_badly_scaled_monomials(field, order, x0):
    t = 0.005 if x0 < 1 else 0.1
    assert_allclose(cfl.carleman(field, order).solve(x0, t).x, cfl.reference(field, x0, t).x, 1e-10)


def test_conventional_lift_against_a_dense_exponential():
    model = cfl.fourier(random_field("scalar", 2), 7)
    system = np.block([[model.matrix.toarray(), model.offset[:, None]], [np.zeros(15)]])
    w = expm(1.5 * system) @ np.append(model.lift(0.4), 1)
    assert_allclose(model.solve(0.4, 1.5).primary, w[[7, 6]], atol=1e-13)


def test_routes_follow_the_size_of_the_problem():
    assert one_section.linear_route(pair(), 30, 100_000, np.array([0.2])) is not None
    assert (
        one_section.linear_route(cfl.kuramoto(np.arange(3), 1), 10, 5000, np.array([0.2]))
        is not None
    )
    assert one_section.linear_route(cfl.kuramoto(np.arange(30), 1), 10, 1, np.array([0.2])) is None


@pytest.mark.parametrize("ring", [False, True])
def test_large_networks(ring):
    d, rng = 5_000, np.random.default_rng(0)
    graph = sparse.diags_array([0.5 * d, 0.5 * d], offsets=[1, -1], shape=(d, d)) if ring else None
    field, x0 = cfl.kuramoto(rng.normal(size=d), 1, graph), rng.normal(size=d)
    error = abs(cfl.solve(field, x0, 0.1, order=11).z - cfl.reference(field, x0, 0.1).z).max()
    assert error <= cfl.error_bound(field, 11, 0.1) < 1e-4


@pytest.mark.parametrize("lift", [cfl.fourier, cfl.carleman_fourier])
@pytest.mark.parametrize("t", [0.3, 2.0])
def test_phase_is_continuous_at_a_single_far_time(lift, t):
    x0 = np.array([-20.0, 0.3, 7.0])
    assert_allclose(lift(pair(50), 8).solve(x0, t).x, cfl.reference(pair(50), x0, t).x, atol=1e-3)


def test_phase_follows_turns_that_free_rotation_does_not_explain():
    field = pair(0.9)  # locks, while x₀ + g₀t runs away
    x = cfl.fourier(field, 400).solve(0.3, 1.0).x
    assert_allclose(x, cfl.reference(field, 0.3, 1.0).x, atol=1e-10)
    x = cfl.fourier(pair(1.2), 200).solve(0.3, 12.0).x
    assert_allclose(x, cfl.reference(pair(1.2), 0.3, 12.0).x, atol=1e-6)


def test_phase_of_a_diverged_section_does_not_depend_on_the_times():
    model, x0 = cfl.carleman_fourier(pair(1), 12), np.linspace(-1.5, 1.5, 40)
    dense = model.solve(x0, np.linspace(0, 3, 30_001)).z
    unwrapped = np.unwrap(np.angle(dense))[:, -1]
    assert_allclose(model.solve(x0, 3).x, unwrapped, atol=1e-9)
    assert_allclose(
        series.solve(pair(1).dynamics, 12, x0[:, None], np.array([3.0]))[0].ravel(),
        unwrapped,
        atol=1e-8,
    )


@pytest.mark.parametrize("kind, width", [("scalar", 2), ("both", 8)])
@pytest.mark.parametrize("batch", [(), (1,), (3, 2), (0,)])
@pytest.mark.parametrize("t", [0, 0.02, [0.02, 0, 0.02], [[0.01], [0.0]], []])
def test_shapes(kind, width, batch, t):
    field = random_field(kind, 0)
    x0 = np.full(batch + (2,) * (field.dimension > 1), 0.1)
    exact = cfl.reference(field, x0, t)
    for solve in solvers(field, 5):
        solution = solve(x0, t)
        assert np.shape(solution.x) == np.shape(solution.z) == x0.shape + np.shape(t)
        assert solution.primary.shape == batch + (width,) + np.shape(t)
        assert_allclose(solution.x, exact.x, atol=1e-3)
        assert (solution.x[..., np.equal(t, 0)] == 0.1).all()


@pytest.mark.parametrize(
    "x0, t, cause",
    [
        ([0, np.nan], 1, "x0 contains NaN"),
        ([0, 1j], 1, "x0 must contain real"),
        ([0, 0, 0], 1, r"x0 must have shape \(..., 2\)"),
        ([[0, 0], [0]], 1, "x0 must be a rectangular"),
        ([0, 0], -1, "t must not be negative"),
        ([0, 0], np.inf, "t contains NaN or infinity"),
        ([0, 0], "1", "t must contain real"),
        ([0, 0], 1e12, "t = 1e.12 needs"),
        (np.zeros((10_000, 2)), np.ones(10_000), "limit is 50,000,000"),
    ],
)
def test_bad_requests(x0, t, cause):
    field = cfl.kuramoto([3, -1], 0.1)
    for solve in solvers(field, 3):
        with pytest.raises((ValueError, TypeError), match=cause):
            solve(x0, t)


def test_overflow_is_a_result():
    assert cfl.log_error(cfl.carleman(pair(), 30), 1.0, 40) == 1


@pytest.mark.parametrize("lift", LIFTS)
def test_log_error_is_the_clipped_running_supremum(lift):
    field, x0, t = pair(3), np.array([0.0, 0.2, 1.5]), np.linspace(0, 1, 2001)
    model, exact = lift(field, 5), cfl.reference(field, x0, t)
    solution = model.solve(x0, t)
    error = abs(solution.x - exact.x if lift is cfl.carleman else solution.z - exact.z)
    expected = [np.log10(np.clip(error[:, : i + 1].max(axis=1), 1e-5, 10)) for i in (2000, 0, 600)]
    assert_allclose(cfl.log_error(model, x0, [1, 0, 0.3]).T, expected, atol=1e-3)


def test_a_fast_common_drift_counts_unless_it_cancels():
    with pytest.raises(ValueError, match="steps; the limit"):
        cfl.reference(cfl.Field.from_expression(["1e9 + sin(x2)", "1e9"]), [0, 0], 1)
    x = cfl.reference(cfl.kuramoto([1e6, 1e6], -2), [0.3, -0.3], 1).x
    assert_allclose(x[0] - 1e6, np.arctan(np.tan(0.3) * np.exp(2)), atol=1e-8)
