"""Boxes that stay true, and narrow, when large numbers cancel. The right values are mpmath's."""

import mpmath
import numpy as np
import pytest
from mpmath import cos, mpf, sin

import cfl

make = cfl.Field.from_expression


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(35):
        yield


def solved(right_side, start, t):
    return mpmath.odefun(lambda _, y: right_side(*y), 0, start, tol=1e-18, degree=20)(mpf(t))


def assert_holds(box, exact, within):
    for lower, value, upper in zip(np.ravel(box.lower), exact, np.ravel(box.upper), strict=True):
        assert mpf(lower) <= value <= mpf(upper)
    assert np.all(box.upper - box.lower < within)


# Each system gives its field, its start, some formulas, and their values at the time t.
# It takes two nearly equal frequencies, and two nearly equal phases.


def oscillators(A, B, x, y, t):
    (gap,) = solved(lambda gap: [mpf(A) - B - sin(gap)], [mpf(x) - y], t)
    of = ["sin(3*x1 - 3*x2)", "0.3*x1 - 0.3*x2"]
    return cfl.kuramoto([A, B], 1), [x, y], of, [sin(3 * gap), 0.3 * gap]


def other_period(A, B, x, y, t):
    formulas = "A - sin(0.7*x - 0.7*y), B"
    field = make(formulas, variables="x, y", constants={"A": A, "B": B}, frequencies=[1, 0.7])
    (gap,) = solved(lambda gap: [mpf(A) - B - sin(0.7 * gap)], [mpf(x) - y], t)
    of = ["cos(0.7*x - 0.7*y)", "x - y"]
    return field, [x, y], of, [cos(0.7 * gap), gap]


def forced_loop(A, B, x, _, t):
    field = make("A - sin(x - B*t)", constants={"A": A, "B": B})
    (gap,) = solved(lambda gap: [mpf(A) - B - sin(gap)], [mpf(x)], t)
    return field, x, ["cos(x - B*t)"], [cos(gap)]


def forced_pendulum(A, B, x, _, t):
    field = make("A + v, -0.3*v - sin(x - B*t)", variables="x, v", constants={"A": A, "B": B})
    gap, v = solved(lambda gap, v: [mpf(A) - B + v, -0.3 * v - sin(gap)], [mpf(x), mpf(0.4)], t)
    return field, [x, 0.4], ["v*sin(x - B*t)", "v"], [v * sin(gap), v]


@pytest.mark.parametrize("power", range(13))
@pytest.mark.parametrize("system", [oscillators, other_period, forced_loop, forced_pendulum])
def test_a_common_rotation_and_a_common_offset(system, power):
    rng = np.random.default_rng(power)
    frequencies = 10.0**power * rng.uniform(1, 2) + rng.uniform(0, 1.5, 2)
    phases = 10.0 ** (5 * power % 13) * rng.uniform(-2, 2) + rng.uniform(-1, 1, 2)
    t = rng.uniform(0.1, 0.6)
    field, start, of, exact = system(*frequencies.tolist(), *phases.tolist(), t)
    assert_holds(cfl.reach(field, start, start, t, of=of), exact, 1e-11)


def test_two_oscillators_at_a_gigahertz():
    field = cfl.kuramoto([1e9 + 1.3, 1e9], 1)
    box = cfl.reach(field, 0, 0, 0.1, of="sin(3*x1-3*x2)")
    assert abs(box.lower - 0.36269477007) < 1e-11 and box.margin < 1e-12


def test_a_box_is_as_tight_when_it_turns_far_from_zero():
    def box(W, offset):
        field = cfl.kuramoto(W + np.array([0.75, -0.25, -0.5]), 2)
        return cfl.reach(field, offset, offset + 0.25, [1, 2], of="x1 - x2", throughout=True)

    plain, fast = box(0, 0), box(1e12, 1e12)
    assert abs(fast.upper - plain.upper).max() < 1e-12 > abs(fast.lower - plain.lower).max()


def test_a_large_phase_is_enclosed_to_its_last_bits():
    A, B = 6e9 + 1.3, 6e9
    with pytest.warns(cfl.LooseBoundWarning, match="rounded by that much. Put a difference"):
        box = cfl.reach(cfl.kuramoto([A, B], 1), 0, 0, 0.7)
    (gap,) = solved(lambda gap: [mpf(A) - B - sin(gap)], [mpf(0)], 0.7)
    mean = (mpf(A) + B) / 2 * 0.7
    assert_holds(box, [mean + gap / 2, mean - gap / 2], 2e-5)


def test_a_constant_cancels_an_offset_exactly():
    box = cfl.reach(make("-sin(x)"), 1e12, 1e12, 0.5, of=["x - 1e12", "1"])
    (x,) = solved(lambda x: [-sin(x)], [mpf(1e12)], 0.5)
    assert_holds(box, [x - 10**12, 1], 1e-12)
    assert not cfl.reach(make("-sin(x)"), 1e12, 1e12, 0).margin


@pytest.mark.parametrize("rate, offset", [(2 * np.pi * 1e9, 0), (0, 1e11)])
def test_slopes_that_were_rounded_apart_leave_a_true_box(rate, offset):
    of = "x1 - (x1 + x2 + x3)/3"  # whose stored slopes do not add up to zero
    slow = cfl.reach(cfl.kuramoto([1.25, 0, 0], 1), 0, 0, 0.5, of=of)
    with pytest.warns(cfl.LooseBoundWarning, match="round"):
        fast = cfl.reach(cfl.kuramoto(rate + np.array([1.25, 0, 0]), 1), offset, offset, 0.5, of=of)
    assert fast.lower <= slow.lower and slow.upper <= fast.upper < fast.lower + 0.01
