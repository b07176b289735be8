"""Qualitative claims, made quantitative. The thresholds are this book's reading of the words."""

from itertools import product
from typing import NamedTuple

import numpy as np

import cfl
from cfl.numerics.checks import Array

from ..page import CARLEMAN_FOURIER, CLASSICAL, CONVENTIONAL, compare
from ..page.compare import Lift, pair
from ..page.text import num, percent
from .verdicts import PAPERS_OMEGAS, PAPERS_ORDER, Finding, Setting

_FLOOR = 1e-5  # Figure 1 clips smaller errors to this


def dense_A(setting: Setting) -> Finding:
    """Count the entries of the classical matrix."""
    order = 40
    upper_triangle = order * (order + 1) / 2
    filled = cfl.carleman(pair(0), order).matrix.nnz / upper_triangle
    return Finding(
        place="§3",
        shown="Figure 2D",
        claim="The upper triangle of **A** is not sparse.",
        criterion="over a quarter of it is filled, for sin 2x and N = 40.",
        evidence=f"{percent(filled)} is filled.",
        holds=filled > 0.25,
    )


def sparse_B(setting: Setting) -> Finding:
    """Count the entries of the Carleman-Fourier matrix."""
    model = cfl.carleman_fourier(pair(1), 40)
    most_in_a_row = np.diff(model.matrix.indptr).max()
    filled = model.matrix.nnz / model.size**2
    return Finding(
        place="§3",
        shown="Figure 2D",
        claim="A field with few modes has a sparse **B**.",
        criterion="no row has more entries than the field has terms, for 1 + sin 2x and N = 40.",
        evidence=f"a row has at most {most_in_a_row} entries, and {num(100 * filled)}% of the "
        "matrix is filled.",
        holds=most_in_a_row <= 3,
    )


def economy(setting: Setting) -> Finding:
    """Count the entries that each lift of three oscillators stores."""
    field = compare.trio()
    model = cfl.carleman_fourier(field, 10)
    in_A = cfl.carleman(field, 10).matrix.nnz
    in_F = model.matrix.nnz
    in_reduced = model.reduced().matrix.nnz
    return Finding(
        place="§1",
        shown="[the counts in Chapter 9](09_networks.ipynb#keep-each-state-once)",
        claim="Being sparse, Carleman-Fourier is cheaper to store than the classical lift.",
        criterion="**F** stores fewer entries than **A**, for three oscillators and N = 10. "
        "Corrected: it does once its duplicate and unused unknowns are dropped.",
        evidence=f"**A** has {num(in_A)}, **F** has {num(in_F)}, and the reduced model has "
        f"{num(in_reduced)}.",
        holds=in_F < in_A,
        amended=in_reduced < in_A,
    )


def sparse_regression(setting: Setting) -> Finding:
    """Find the modes of three oscillators from noisy data, by thresholded least squares."""
    field = compare.trio()
    rng = np.random.default_rng(0)
    paths = cfl.reference(field, rng.uniform(-np.pi, np.pi, (100, 3)), 0.02 * np.arange(51)).x
    x = rng.normal(paths, 0.005).transpose(2, 0, 1)  # by sample, trajectory and oscillator
    speeds = (x[4:] - x[:-4]).reshape(-1, 3) / 0.08  # (17b)
    modes = np.array([n for n in product(range(-2, 3), repeat=3) if np.abs(n).sum() <= 2])
    for _ in range(5):  # the second pass already drops nothing
        fit = np.linalg.lstsq(np.exp(1j * x[2:-2].reshape(-1, 3) @ modes.T), speeds)[0]
        modes = modes[abs(fit).max(axis=1) >= 0.025]  # as 0.05 for a sine or a cosine
    found = {tuple(n) for n in modes if n.any()}
    true = {tuple(n) for n in field.modes}
    return Finding(
        place="§1",
        shown="Figure 17B",
        claim="Sparse regression can find the nonzero Fourier coefficients from data.",
        criterion="of the 24 modes of norm 1 or 2, it keeps exactly those of three oscillators, "
        "given 100 trajectories with noise of standard deviation 0.005.",
        evidence=f"it keeps {len(found & true)} of the {len(true)} true modes, and "
        f"{len(found - true)} false ones.",
        holds=found == true,
    )


def _time_of_accuracy(lift: Lift, phases: Array) -> Array:
    """Return for how long, up to t = 1, the error stays below 0.01, of shape (omegas, phases)."""
    t = np.linspace(0, 1, 101)
    models = [lift(pair(omega), PAPERS_ORDER) for omega in PAPERS_OMEGAS]
    log_errors = np.array([cfl.log_error(model, phases, t) for model in models])
    return (log_errors < -2).mean(axis=-1)  # as t runs to 1, the share of times is the time


def longer_times(setting: Setting) -> Finding:
    """Compare for how long the classical and the new lift stay accurate."""
    classical = _time_of_accuracy(cfl.carleman, setting.map_phases)
    new = _time_of_accuracy(cfl.carleman_fourier, setting.map_phases)
    longer_at_0, longer_at_1 = (new > classical).mean(axis=1)
    return Finding(
        place="§1",
        claim="Carleman-Fourier stays accurate for longer than the classical lift.",
        criterion="at N = 10 its error stays below 0.01 for longer, from most initial phases of "
        "Figure 1.",
        evidence=f"it does from {percent(longer_at_0)} of them for ω₁ = 0, and from "
        f"{percent(longer_at_1)} for ω₁ = 1. The median times are {num(np.median(new))} against "
        f"{num(np.median(classical))}.",
        holds=min(longer_at_0, longer_at_1) > 0.5,
    )


def classical_near_zero(setting: Setting) -> Finding:
    """Read the classical lift's final error off Figure 1, near zero and far from it."""
    final_errors = 10 ** setting.maps[CLASSICAL][:, :, -1]
    error_at_0, _error_at_1 = final_errors
    distance = abs(setting.map_phases)
    largest_near = error_at_0[distance < 0.1].max()
    smallest_far = final_errors[:, distance > 1].min()
    return Finding(
        place="Figure 1, top",
        shown="Figure 5A",
        claim="The classical lift is accurate near zero, and fails far from it.",
        criterion="its final error is below 0.001 within 0.1 of zero (ω₁ = 0), and above 0.1 "
        "beyond ±1.",
        evidence=f"as clipped in the figure, it is at most {num(largest_near)} near zero, and at "
        f"least {num(smallest_far)} far from it.",
        holds=largest_near < 1e-3 and smallest_far > 0.1,
    )


class _Convergence(NamedTuple):
    factor: float  # by which each order multiplies the error, at t = 0.25
    end: float  # the first time at which that factor reaches 1


def _classical_convergence(omega: float) -> _Convergence:
    """Measure how the classical lift converges from θ₀ = ±0.1, up to t = 2."""
    orders = np.arange(2, 21, 2)
    t = np.linspace(0.05, 2, 40)
    errors = compare.errors(CLASSICAL, pair(omega), orders, [-0.1, 0.1], t)
    factors = compare.rate(orders, errors.max(axis=1))
    return _Convergence(
        factor=factors[np.isclose(t, 0.25)].item(),
        end=t[factors >= 1].min(initial=t[-1]),
    )


def classical_slower(setting: Setting) -> Finding:
    """Compare the classical lift's convergence with and without a constant term."""
    at_0 = _classical_convergence(omega=0)
    at_1 = _classical_convergence(omega=1)
    return Finding(
        place="After (5.5)",
        shown="Figure 1C",
        claim="With ω₁ = 1 the classical lift converges more slowly than with ω₁ = 0, and for a "
        "shorter time.",
        criterion="from θ₀ = ±0.1, the factor by which each order multiplies the error is larger "
        "at t = 0.25, and reaches 1 earlier.",
        evidence=f"the factor is {num(at_1.factor)} against {num(at_0.factor)}. It reaches 1 at "
        f"t = {num(at_1.end, 3)} against {num(at_0.end, 3)}.",
        holds=at_1.factor > at_0.factor and at_1.end < at_0.end,
    )


class _Contest(NamedTuple):
    won: float  # the share of a panel of Figure 1 on which Carleman-Fourier is more accurate
    lost: float  # the share on which the classical lift is
    farthest_loss: float  # the largest size of θ₀ in that part


def _contest(lead: Array, phases: Array) -> _Contest:
    """Sum up a panel of the classical lift's log error less that of Carleman-Fourier."""
    loses_somewhere = (lead < 0).any(axis=1)
    return _Contest(
        won=(lead > 0).mean(),
        lost=(lead < 0).mean(),
        farthest_loss=float(abs(phases[loses_somewhere]).max(initial=0)),
    )


def where_it_wins(setting: Setting) -> Finding:
    """Compare the top and middle rows of Figure 1, point by point."""
    phases = setting.map_phases
    leads = setting.maps[CLASSICAL] - setting.maps[CARLEMAN_FOURIER]
    at_0, at_1 = (_contest(lead, phases) for lead in leads)
    wins_most = min(at_0.won, at_1.won) > 0.5

    flipped = compare.figure_one(PAPERS_ORDER, PAPERS_OMEGAS, phases, setting.map_times, gain=-1)
    won_flipped = (flipped[CLASSICAL] - flipped[CARLEMAN_FOURIER] > 1e-6).mean()  # more than a tie
    return Finding(
        place="After (5.6)",
        shown="Figure 5A and the table under it",
        claim="Carleman-Fourier beats the classical lift unless ω₁ and θ₀ are both very near zero.",
        criterion="it wins most of each panel, and loses only for ω₁ = 0 within π/8 of zero. "
        "Corrected: it loses only within π/4 of zero, for either ω₁.",
        evidence=f"for ω₁ = 0 and 1 it wins {percent(at_0.won)} and {percent(at_1.won)} of the "
        f"area, and loses {percent(at_0.lost)} and {percent(at_1.lost)}, out to θ₀ of size "
        f"{num(at_0.farthest_loss)} and {num(at_1.farthest_loss)}. The rest are ties from "
        f"clipping. With K̃ = −1, which the paper does not plot, it wins {percent(won_flipped)}.",
        holds=wins_most and at_1.lost == 0 and at_0.farthest_loss < np.pi / 8,
        amended=wins_most and max(at_0.farthest_loss, at_1.farthest_loss) < np.pi / 4,
    )


def panels_alike(setting: Setting) -> Finding:
    """Compare the two panels in the middle row of Figure 1."""
    panel_at_0, panel_at_1 = setting.maps[CARLEMAN_FOURIER]
    factor = 10 ** abs(panel_at_0 - panel_at_1)
    away = abs(np.sin(2 * setting.map_phases)) > np.sin(2 * 0.15)
    return Finding(
        place="Figure 1, middle",
        shown="Figure 5A",
        claim="The panels for ω₁ = 0 and 1 are alike, except near θ₀ = 0 and ±π/2.",
        criterion="the errors differ by less than a factor of 10, at all initial phases that are "
        "more than 0.15 away from those three.",
        evidence=f"the factor is at most {num(factor[away].max())} there, and up to "
        f"{num(factor[~away].max())} at the others.",
        holds=factor[away].max() < 10,
    )


def comparable(setting: Setting) -> Finding:
    """Compare the middle and bottom rows of Figure 1."""
    conventional = setting.maps[CONVENTIONAL]
    new = setting.maps[CARLEMAN_FOURIER]
    above_floor = np.maximum(conventional, new) > np.log10(_FLOOR)
    log_ratios = (conventional - new)[above_floor]
    share = (abs(log_ratios) < 1).mean()
    return Finding(
        place="Figure 1, bottom",
        shown="Figure 5A",
        claim="The conventional lift is comparable with Carleman-Fourier.",
        criterion="the two errors are within a factor of 10 on 80% of the area on which either "
        "exceeds 10⁻⁵.",
        evidence=f"they are on {percent(share)} of it. In the median, the conventional error is "
        f"{num(10 ** np.median(log_ratios))} times the other.",
        holds=share >= 0.8,
    )


def _trio_error(lift: str, x0: Array) -> Array:
    """Return the largest error among three oscillators at t = 0.2, with the floor of Figure 1."""
    (errors,) = compare.errors(lift, compare.trio(), [PAPERS_ORDER], x0, 0.2)
    return errors.max(axis=1).clip(min=_FLOOR)


def three_oscillators(setting: Setting) -> Finding:
    """Compare the classical and the new lift on a grid of three phases that sum to zero."""
    side = np.linspace(-np.pi / 2, np.pi / 2, 24)
    first, second = (values.ravel() for values in np.meshgrid(side, side))
    x0 = np.column_stack([first, second, -first - second])
    classical = _trio_error(CLASSICAL, x0)
    new = _trio_error(CARLEMAN_FOURIER, x0)

    classical_accurate = (classical < 0.01).mean()
    new_accurate = (new < 0.01).mean()
    is_wider = new_accurate > classical_accurate
    wins = new < classical
    farthest = abs(x0).max(axis=1) - 1e-9  # so that a phase on an edge is not beyond it
    won_beyond_quarter = wins[farthest > np.pi / 4].mean()
    won_beyond_half = wins[farthest > np.pi / 2].mean()
    return Finding(
        place="After (5.6)",
        claim="For three oscillators, Carleman-Fourier is accurate on a larger set than the "
        "classical lift, and wins away from zero.",
        criterion="take N = 10, t = 0.2, and initial states with θ₁ and θ₂ within π/2 of zero. "
        "Its error is below 0.01 from more of them, and it wins from 90% of those that have a "
        "phase beyond ±π/4. Corrected: beyond ±π/2.",
        evidence=f"it is that accurate from {percent(new_accurate)} of them, against "
        f"{percent(classical_accurate)}. It wins from {percent(won_beyond_quarter)} of those "
        f"beyond ±π/4, and from {percent(won_beyond_half)} of those beyond ±π/2.",
        holds=bool(is_wider and won_beyond_quarter >= 0.9),
        amended=bool(is_wider and won_beyond_half >= 0.9),
    )
