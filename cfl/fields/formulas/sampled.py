"""The field of a scalar formula that is no trigonometric polynomial, such as 1/(2 − cos x)."""

import ast
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from ...numerics.checks import Array
from .. import sampling
from ..layout import Layout
from ..mode_table import MAX_WAVENUMBER, ModeTable, tabulate
from . import grammar
from .algebra import NotCovered, Remainder, Term, merged
from .frequencies import Frequencies, MissingWavenumber
from .modes import Modes
from .names import TIME, Vocabulary
from .wavenumbers import Wavenumber

# A formula can be periodic although its waves are not, as cosh(sin(x/2)) is, so wavenumbers may be
# fractions of the frequency, with denominators up to this one, and the samples then decide.
_MAX_DENOMINATOR = 100
# The factor by which the other waves may cancel the remainder, whose noise they do not cancel.
_MAX_CANCELLATION = 100


def sampled_field(
    tree: ast.expr, term: Term, remainder: Remainder, vocabulary: Vocabulary, frequencies: Array
) -> ModeTable:
    """Sample the remainder of a formula, and add the waves that are known exactly.

    Sampled together with a large constant or wave, a small remainder would drown in its rounding.
    """
    if len(vocabulary.variables) > 1 or len(frequencies) > 1 or TIME in grammar.variables_in(tree):
        raise ValueError(
            "with several variables or frequencies, or with t, use only sums, products and whole "
            "powers of sines and cosines"
        )
    if not term.is_periodic:
        raise NotCovered("its variable stands both inside a sine or cosine and outside")
    frequency = float(frequencies[0])

    try:
        fractional = _fractional_wavenumbers(remainder.wavenumbers, frequency)
        fit = _fit(remainder.formula, frequency)
        series = _plus_waves(fit.coefficients, term, Layout(1, frequencies))
        if _MAX_CANCELLATION * _size(series) < _size(fit.coefficients):
            fit = _fit(tree, frequency)
            series = fit.coefficients
    except MissingWavenumber as missing:
        raise _no_multiple(missing.value, frequency) from None
    except sampling.NotPeriodic:
        if not fractional:
            raise
        raise _no_multiple(min(fractional), frequency) from None

    modes = np.array(list(series))[:, None]
    coefficients = np.array(list(series.values()))[:, None]
    origin = fit.origin._replace(formula=tree, constants=vocabulary.constants)
    return tabulate(modes, coefficients, frequencies, origin, vocabulary.variables)


def _fit(formula: ast.expr, frequency: float) -> sampling.Fit:
    return sampling.fit(lambda angle: grammar.values(formula, angle / frequency), "it")


def _size(series: dict[int, complex]) -> float:
    return sum(map(abs, series.values()))


def _plus_waves(series: dict[int, complex], term: Term, layout: Layout) -> dict[int, complex]:
    table = Modes(layout).table([merged([term])[0].waves])
    total = defaultdict(complex, series)
    for mode, amplitude in zip(table.modes[:, 0].tolist(), table.coefficients[:, 0], strict=True):
        total[mode] += amplitude
    return total


def _fractional_wavenumbers(wavenumbers: Iterable[Wavenumber], frequency: float) -> list[float]:
    """Those that are simple fractions of the frequency. Refuse any that are not even that.

    Samples of one period could not tell 1e-13 from zero, or 1 + 1e-13 from one.
    """
    fractional = []
    for k in {abs(part) for wavenumber in wavenumbers for part in wavenumber.parts()}:
        ratio = Fraction(min(k.value / frequency, MAX_WAVENUMBER))
        denominator = ratio.limit_denominator(_MAX_DENOMINATOR).denominator
        Frequencies(np.array([frequency / denominator])).combination(k)  # or it refuses
        if denominator > 1:
            fractional.append(k.value)
    return fractional


def _no_multiple(wavenumber: float, frequency: float) -> ValueError:
    return ValueError(
        f"it is not periodic with the frequency {frequency!r}, as the wavenumber {wavenumber!r} is "
        f"no whole multiple of that, up to {MAX_WAVENUMBER:,}; in frequencies, give the one number "
        "of which all its wavenumbers are multiples"
    )
