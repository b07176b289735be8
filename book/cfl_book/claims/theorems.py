"""Claims of convergence, and of bounds."""

from collections.abc import Callable
from fractions import Fraction
from math import comb

import numpy as np

import cfl
from cfl.numerics.checks import Array

from ..page import CARLEMAN_FOURIER, CLASSICAL, CONVENTIONAL, compare, printed
from ..page.compare import pair
from ..page.text import err, num
from .verdicts import Finding, Setting

_CONVERGING = 0.9  # a factor per order below this counts as exponential convergence
_SHARES_OF_RANGE = np.array([0.25, 0.5, 1])  # where in its range a bound is tested


def constant_bound(setting: Setting) -> Finding:
    """Compare the value of three fields at zero with its bound."""
    shares = []
    for formula in ("1/(2 - cos(x))", "1/(2 + cos(x))", "1 + sin(2*x)"):
        field = cfl.Field.from_expression(formula)
        D, r = cfl.decay(field, 0.27)
        D = max(D, abs(field.constant.item()))  # here (1.3) is needed for n = 0 too
        bound = D * (1 + r) / (1 - r)
        shares.append(abs(field.maclaurin(0).item()) / bound)
    return Finding(
        place="§2",
        claim="The value c₀ = g(0) is at most D(1 + r)/(1 − r) in size.",
        criterion="this holds for 1/(2 − cos x), 1/(2 + cos x) and 1 + sin 2x, with r = 0.27.",
        evidence=f"it reaches {', '.join(num(share, 3) for share in shares)} of the bound.",
        holds=max(shares) <= 1,
    )


def maclaurin_bound(setting: Setting) -> Finding:
    """Compare the higher Maclaurin coefficients of a field with their bound."""
    field = cfl.Field.from_expression("1/(2 - cos(x))")
    D, r = cfl.decay(field, 0.3)
    degrees = np.arange(1, 16)
    bounds = 2 * D / r * np.log(1 / r) ** (-degrees - 1.0)
    share = (abs(field.maclaurin(15)[degrees]) / bounds).max()
    return Finding(
        place="§2",
        shown="Figure 1A",
        claim="The Maclaurin coefficients obey the bound (1b).",
        criterion="none of the first 15 exceeds it, for 1/(2 − cos x).",
        evidence=f"they reach {num(share)} of the bound.",
        holds=share <= 1,
    )


def classical_convergence(setting: Setting) -> Finding:
    """Measure how the classical lift converges near an equilibrium."""
    orders = np.arange(1, 12, 2)
    errors = compare.errors(CLASSICAL, pair(0), orders, x0=0.3, t=0.25)
    factor = float(compare.rate(orders, errors))
    return Finding(
        place="(2.4)",
        shown="Figure 1C",
        claim="Under (1.5) the classical lift converges exponentially.",
        criterion="each order multiplies the error by less than 0.9, for sin 2x, x₀ = 0.3, "
        "t = 0.25.",
        evidence=f"the factor is {num(factor)}.",
        holds=factor < _CONVERGING,
    )


def _proved_range(field: cfl.Field) -> float:
    """Return the longest time up to which the theorem proves convergence."""
    D, r = cfl.decay(field)
    return cfl.theorem_time(D, r, dimension=field.dimension)


def _share_of_theorem_bound(field: cfl.Field, order: int, x0: Array) -> float:
    """Return how much of the bound (3.8) the error of the primary block reaches, up to T₀."""
    D, r = cfl.decay(field)
    t = _proved_range(field) * _SHARES_OF_RANGE
    error = abs(compare.section(field, x0, t, order).z - cfl.reference(field, x0, t).z)
    return compare.share(error, cfl.theorem_bound(D, r, order, t, dimension=field.dimension))


def _share_of_phase_bound(
    field: cfl.Field, order: int, x0: Array, end: float | None = None
) -> float:
    """Return how much of its bound the error of the phase reaches, at the order N₀ or above.

    The times run up to ``end``, or else to the end of the proved range.
    """
    if end is None:
        end = _proved_range(field)
    D, r = cfl.decay(field)
    order = max(order, cfl.theorem_order(r))
    t = end * _SHARES_OF_RANGE
    error = abs(compare.section(field, x0, t, order).x - cfl.reference(field, x0, t).x)
    return compare.share(error, cfl.phase_bound(D, r, order, t, dimension=field.dimension))


def _largest_scalar_share(
    share_of_bound: Callable[[cfl.Field, int, Array], float], setting: Setting
) -> float:
    """Return how much of a bound the errors reach, over three fields, two orders and all phases."""
    # One field without a constant term, one with it, and one with infinitely many modes.
    fields = [pair(0), pair(1), cfl.Field.from_expression("1/(2 - cos(x))")]
    whole_circle = 2 * setting.phases
    return max(
        share_of_bound(field, order, whole_circle)
        for field in fields
        for order in {2, setting.order}
    )


def theorem_3_1(setting: Setting) -> Finding:
    """Compare the error of the primary block with its bound."""
    share = _largest_scalar_share(_share_of_theorem_bound, setting)
    return Finding(
        place="Theorem 3.1",
        shown="Figure 3C and Figure 3D",
        claim="Up to T₀, (3.8) bounds the error of the primary block.",
        criterion="no measured error exceeds it, for three fields, orders 2 and N, and a grid of "
        "initial phases around the circle.",
        evidence=f"errors reach {num(share)} of the bound.",
        holds=share <= 1,
    )


def corollary_3_2(setting: Setting) -> Finding:
    """Compare the error of the phase with its bound."""
    share = _largest_scalar_share(_share_of_phase_bound, setting)
    return Finding(
        place="Corollary 3.2",
        claim="From the order N₀ on, four times (3.8) bounds the error of the phase.",
        criterion="the same as for Theorem 3.1, with any order below N₀ raised to N₀.",
        evidence=f"errors reach {num(share)} of the bound.",
        holds=share <= 1,
    )


def remark_3_3(setting: Setting) -> Finding:
    """Vary the constant term, and watch the printed range and the measured error."""
    range_at_0 = printed.best_T0(0).T0
    range_at_50 = printed.best_T0(50).T0
    share = max(
        _share_of_theorem_bound(pair(constant), order, setting.phases)
        for constant in (0, 5, 50)
        for order in {2, setting.order}  # at a high order alone, rounding would hide the error
    )
    return Finding(
        place="Remark 3.3",
        shown="[the table in Chapter 7](07_errata.ipynb#the-constant-term)",
        claim="Neither the bound nor its range T₀ depends on x₀ or on the constant term.",
        criterion="for g₀ + sin 2x, the longest T₀ over all r is the same for g₀ = 0 and 50. "
        "Corrected: if (1.3) leaves out the constant term, one bound holds for both, at the "
        "orders 2 and N.",
        evidence=f"as printed T₀ falls from {num(range_at_0, 3)} to {num(range_at_50, 3)}; "
        f"corrected, errors reach {num(share)} of the one bound.",
        holds=np.allclose(range_at_0, range_at_50) and share <= 1,
        amended=share <= 1,
    )


def theorem_4_1(setting: Setting) -> Finding:
    """Compare the errors of three oscillators with their bound, on both readings of T₁."""
    field = compare.trio()
    x0 = np.random.default_rng(0).uniform(-np.pi, np.pi, (50, field.dimension))
    D, r = cfl.decay(field)
    printed_end = printed.T1(D, r, field.dimension)
    orders = {2, setting.order}
    in_printed = max(_share_of_phase_bound(field, order, x0, printed_end) for order in orders)
    in_corrected = max(_share_of_phase_bound(field, order, x0) for order in orders)
    return Finding(
        place="Theorem 4.1",
        shown="[the table in Chapter 7](07_errata.ipynb#the-inequality-itself)",
        claim="Up to T₁, the error of each phase obeys the printed inequality.",
        criterion="no measured error exceeds it, for three oscillators, up to the printed T₁.",
        evidence=f"errors reach {num(in_printed)} of the bound up to the printed T₁ = "
        f"{num(printed_end)}, and {num(in_corrected)} of it up to the corrected T₁ = "
        f"{num(_proved_range(field))}.",
        holds=max(in_printed, in_corrected) <= 1,
    )


def convergence_up_to_T1(setting: Setting) -> Finding:
    """Raise the order at the end of the printed range and of the corrected one, for a small r."""
    D, r = cfl.decay(pair(0), 0.04)
    end = printed.T1(D, r, 1)
    errors = compare.errors(CARLEMAN_FOURIER, pair(0), [20, 40, 60], np.pi / 4, end)
    at_20, _at_40, at_60 = errors

    corrected_end = cfl.theorem_time(D, r)
    low_orders = np.array([1, 3, 5])  # at higher ones the error is lost in rounding
    early_errors = compare.errors(CARLEMAN_FOURIER, pair(0), low_orders, np.pi / 4, corrected_end)
    factor = float(compare.rate(low_orders, early_errors))
    return Finding(
        place="Before Theorem 4.1",
        shown="Figure 7C and the table under it",
        claim="The primary block converges exponentially. (The sentence names no range of time, "
        "so we try the T₁ of the theorem that follows it.)",
        criterion="the error at T₁ falls with N, for sin 2x with r = 0.04, from x₀ = π/4. "
        "Corrected: at the shorter T₁ of Chapter 7, each order multiplies it by less than 0.9.",
        evidence=f"at the printed T₁ = {num(end)} it is {', '.join(map(err, errors))} for "
        f"N = 20, 40, 60. At the corrected T₁ = {num(corrected_end)} the factor is {num(factor)}.",
        holds=at_60 < at_20 or errors.max() < compare.ROUNDING,
        amended=factor < _CONVERGING,
    )


def any_time_below_one(setting: Setting) -> Finding:
    """Raise the order at t = 0.9, from the phase with the nearest horizon."""
    errors = compare.errors(CARLEMAN_FOURIER, pair(0), [10, 20, 40, 60], np.pi / 4, 0.9)
    _at_10, at_20, _at_40, at_60 = errors
    return Finding(
        place="Before (5.6)",
        shown="Figure 7B and Figure 8D",
        claim="For two oscillators the lift converges at every t < 1, from every phase.",
        criterion="the error falls from N = 20 to 60, at ω₁ = 0, θ₀ = π/4, t = 0.9.",
        evidence=f"it is {', '.join(map(err, errors))} at N = 10, 20, 40, 60. Theorem 3.1 gives "
        "t ≤ 1/16.",
        holds=at_60 < at_20,
        guarantee=True,
    )


def classical_conjecture(setting: Setting) -> Finding:
    """Measure how the classical lift converges near zero, when that is no equilibrium."""
    orders = np.arange(2, 21, 2)
    x0 = np.linspace(-0.1, 0.1, 5)
    factors = []
    for omega in (0.5, 1, 2):
        worst = compare.errors(CLASSICAL, pair(omega), orders, x0, 0.25).max(axis=1)
        factors.append(float(compare.rate(orders, worst)))
    return Finding(
        place="After (5.5)",
        shown="Figure 1D",
        claim="Conjecture: from an initial state near zero, and for a short time, the classical "
        "lift converges even if g(0) ≠ 0.",
        criterion="each order multiplies the error by less than 0.9, for θ₀ within 0.1 of zero "
        "and t = 0.25.",
        evidence=f"the factors are {', '.join(map(num, factors))} for ω₁ = 0.5, 1, 2.",
        holds=max(factors) < _CONVERGING,
        conjecture=True,
        proof="Proposition 1A",
    )


def conventional_convergence(setting: Setting) -> Finding:
    """Measure how the conventional lift converges, at an early and a late time."""
    orders = np.arange(10, 41, 10)
    errors = compare.errors(CONVENTIONAL, pair(0), orders, setting.phases, [0.5, 0.9])
    early, late = compare.rate(orders, errors.max(axis=1))
    return Finding(
        place="After (5.8)",
        shown="Figure 8G",
        claim="Conjecture: the conventional lift converges exponentially.",
        criterion="each order multiplies the worst error by less than 0.9, for ω₁ = 0.",
        evidence=f"the factor is {num(early)} at t = 0.5, and {num(late)} at t = 0.9.",
        holds=max(early, late) < _CONVERGING,
        conjecture=True,
        proof="Proposition 8D",
    )


def proof(setting: Setting) -> Finding:
    """Solve (6.3) with equality, from k = N down, and compare each step with the estimates.

    Each u_k is then a polynomial, stored as its coefficients from the constant term up.
    """
    N = max(setting.order, 2)
    failures = 0
    total = [Fraction(1)]  # 1 + u_k + … + u_N, which (6.4) estimates
    for k in range(N, 0, -1):
        u = [Fraction(0)] + [k * c / (m + 1) for m, c in enumerate(total)]  # k times the integral
        total = [a + b for a, b in zip([*total, Fraction(0)], u, strict=True)]
        estimate = printed.proof_polynomial(N, k)
        failures += sum(c > limit for c, limit in zip(total, estimate, strict=True))
    # The last one is u₁, which (6.6) estimates.
    failures += sum(N * u[m] > comb(2 * N, 2 * m - 1) for m in range(1, len(u)))
    return Finding(
        place="(6.4), (6.6)",
        shown="[the table in Chapter 3](03_theorem.ipynb#testing-the-proof)",
        claim="The recursion (6.3) implies these estimates.",
        criterion="with equality in (6.3) the solutions are polynomials, and none of their "
        "coefficients exceeds its estimate, in exact arithmetic.",
        evidence=f"the number that do is {failures}." if failures else "none does.",
        holds=failures == 0,
    )
