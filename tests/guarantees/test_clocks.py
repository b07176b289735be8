"""Forcing with several harmonics, against the Fokker-Planck equation on a grid."""

import numpy as np
import pytest
from numpy import cos, pi, sin
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import cfl
from cfl.fields.formulas.quantities import read_quantities
from cfl.guarantees.clocks import on_common_clocks

make = cfl.Field.from_expression
NOISE = 0.8
SPREAD = 0.4
DRIVES = {
    "cos(0.7*t) + 0.5*cos(1.4*t + 1)": lambda t: cos(0.7 * t) + 0.5 * cos(1.4 * t + 1),
    "sin(1.4*t) + cos(2.1*t)": lambda t: sin(1.4 * t) + cos(2.1 * t),
    "0.3 + sin(0.7*t) + sin(2.1*t)/3 + sin(3.5*t)/5": lambda t: (
        0.3 + sin(0.7 * t) + sin(2.1 * t) / 3 + sin(3.5 * t) / 5
    ),
}
PERIOD = 2 * pi / 0.7


def mean_phase(drive, times):
    """The mean of x for x' = drive(t) − sin x with noise, from a normal start around 0."""
    x = np.arange(64) * 2 * pi / 64
    k = np.arange(33)

    def slope(t, state):
        density = state[:-1]
        flux = (drive(t) - sin(x)) * density
        change = -1j * k * np.fft.rfft(flux) - (NOISE * k) ** 2 / 2 * np.fft.rfft(density)
        return np.append(np.fft.irfft(change), flux.sum())

    start = np.append(np.fft.irfft(np.exp(-((SPREAD * k) ** 2) / 2)), 0)
    return solve_ivp(slope, (0, times[-1]), start, "DOP853", times, rtol=1e-12, atol=1e-14).y[-1]


@pytest.mark.parametrize("drive", DRIVES)
def test_means_under_a_periodic_drive_meet_the_tolerance(drive):
    field = make(f"{drive} - sin(x)")
    early, late, one_period_later = mean_phase(DRIVES[drive], [3, 6 * PERIOD, 7 * PERIOD])
    own_error = 1e-11

    found = cfl.mean(field, 0, 3, of="x", spread=SPREAD, noise=NOISE)
    assert abs(found.value - early) <= found.bound + own_error < 1e-8

    found = cfl.long_run(field, noise=NOISE)
    assert abs(found.value - (one_period_later - late) / PERIOD) <= found.bound + own_error < 1e-8


@pytest.mark.parametrize(
    "rates, fundamentals",
    [
        ([1, 2, 3], [1]),
        ([0.2, 0.3], [0.1]),
        ([3e9, 1.2e10], [3e9]),
        ([1, 2**0.5, 2, 8**0.5], [1, 2**0.5]),
        ([1, 2 + 1e-13], [1, 2 + 1e-13]),
        ([1, 1000], [1, 1000]),
        ([1e-200, 1e200], [1e-200, 1e200]),
    ],
)
def test_the_field_and_the_quantities_stay_the_same(rates, fundamentals):
    drive = " + ".join(f"sin(sqrt(2)*x1 - x2 + {rate!r}*t)" for rate in rates)
    field = make([drive, "1 + cos(x1)"], frequencies=[1, 2**0.5])
    quantities = read_quantities(f"cos(x2 - {rates[-1]!r}*t)", field.dynamics)
    merged, quantities = on_common_clocks(field, quantities)
    layout = merged.dynamics.layout
    assert_allclose(layout.forcing_rates, fundamentals, rtol=1e-15)

    x1, x2, t = state = np.array([0.3, -1.1, 0.7 / rates[-1]])
    expected = [sum(sin(2**0.5 * x1 - x2 + rate * t) for rate in rates), 1 + cos(x1)]
    assert_allclose(merged([x1, x2], t), expected, atol=1e-14)
    value = layout.monomials(state[None], quantities.modes) @ quantities.coefficients
    assert_allclose(value, cos(x2 - 0.7), atol=1e-14)
