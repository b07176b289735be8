"""Numbers and tables as Markdown, coarse enough to read the same under any BLAS."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import SupportsFloat

import numpy as np

from cfl.numerics import checks

NOISE = 1e-10  # a measured value below this carries too much rounding error to print
DIVERGED = 1e6  # and one above this comes from a section that has diverged
UNDEFINED = "undefined"  # how every function here writes NaN

_LARGEST_COUNT = 10**12  # a larger whole number is written with a power of ten
_PLAIN_EXPONENTS = range(-3, 5)  # any other number is, unless it lies from 0.001 to 99,999
_LARGEST_PHASE = 1_000
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Cell = str | SupportsFloat  # of a table


def num(value: SupportsFloat, digits: int = 2) -> str:
    """Write a number that is computed to full relative accuracy, such as a bound."""
    if isinstance(value, Integral) and int(value) < _LARGEST_COUNT:
        return checks.count(int(value))
    number = float(value)
    if np.isnan(number):
        return UNDEFINED
    if np.isinf(number):
        return "overflow"
    # A first rounding makes a tie, such as 0.125, always fall one way. Adding 0 turns −0 into 0.
    number = float(f"{number:.7g}") + 0.0
    rounded = f"{number:.{digits - 1}e}"
    mantissa, exponent = rounded.split("e")
    if int(exponent) in _PLAIN_EXPONENTS:
        return _with_minus_sign(f"{float(rounded):,.10g}")
    power = str(int(exponent)).translate(_SUPERSCRIPTS)
    return _with_minus_sign(f"{mantissa}×10{power}")


def err(value: SupportsFloat) -> str:
    """Write a measured error."""
    error = float(value)
    if abs(error) > DIVERGED:
        return "above 10⁶"
    if abs(error) < NOISE:
        return "below 10⁻¹⁰"
    return num(error)


def enclosure(lower: float, upper: float) -> str:
    """Write the two ends between which an error lies, rounded outward to three digits."""
    if not NOISE <= upper <= DIVERGED:
        return err(upper)
    third_digit = 10 ** (np.floor(np.log10(upper)) - 2)
    low = np.floor(lower / third_digit) * third_digit
    high = np.ceil(upper / third_digit) * third_digit
    return f"{num(low, 3)} to {num(high, 3)}"


def fixed(value: SupportsFloat) -> str:
    """Write a value of order one, such as a phase, with three decimals."""
    number = float(value)
    if np.isnan(number):
        return UNDEFINED
    if abs(number) > _LARGEST_PHASE:
        return "beyond ±1,000"
    rounded = round(round(number, 8), 3) + 0.0  # twice, and plus 0, for the reasons in num
    return _with_minus_sign(f"{rounded:.3f}")


def percent(share: float) -> str:
    """Write a share of 1 as a whole percentage."""
    return UNDEFINED if np.isnan(share) else f"{100 * share:.0f}%"


def table(header: Sequence[Cell], rows: Iterable[Sequence[Cell]]) -> str:
    """Write a table. Its numbers get three digits."""
    rule = ["---"] * len(header)
    return "\n".join(_table_row(cells) for cells in [header, rule, *rows])


def matrix(entries: Iterable[Iterable[complex]]) -> str:
    """Write a small matrix whose entries are each real or imaginary, as TeX."""
    rows = [" & ".join(_matrix_entry(complex(z)) for z in row) for row in entries]
    return r"\begin{bmatrix}" + r" \cr ".join(rows) + r"\end{bmatrix}"


def _with_minus_sign(number: str) -> str:
    return number.replace("-", "−")


def _table_row(cells: Sequence[Cell]) -> str:
    texts = [cell.replace("|", "\\|") if isinstance(cell, str) else num(cell, 3) for cell in cells]
    return "| " + " | ".join(texts) + " |"


def _matrix_entry(z: complex) -> str:
    nonzero_part = round(z.real + z.imag, 9) + 0.0
    written = f"{nonzero_part:.3g}"
    if z.imag == 0:
        return written
    return {"1": "i", "-1": "-i"}.get(written, f"{written}i")
