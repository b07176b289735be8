"""Argument checks and size limits. Each error names the argument and the remedy."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
EPSILON = float(np.finfo(float).eps)

MAX_ORDER = 1_000
MAX_STATES = 1_000_000  # of a lift as the paper writes it
MAX_ENTRIES = 30_000_000  # of its matrix, or of a table of exponents
MAX_VALUES = 50_000_000  # of a result, or of a stored path
MAX_STEPS = 100_000  # time steps in one call

_COUNTLESS = 1e99  # stands for an estimate that has overflowed


def count(n: int) -> str:
    """A count for a message, however large."""
    if n < 10**12:
        return f"{n:,}"
    exponent, fraction = divmod(math.log10(n), 1)
    return f"{10**fraction:.1f}e{exponent:.0f}"


def rounded_down(value: float) -> float:
    """A positive number truncated to three digits, so that a time in a message still works."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return math.floor(value / unit) * unit


def within_limit(what: str, size: int, unit: str, limit: int, remedy: str) -> None:
    """Refuse a request whose ``size`` is above the ``limit``."""
    if size > limit:
        raise ValueError(f"{what} needs {count(size)} {unit}; the limit is {limit:,}. {remedy}")


def within_steps(end: float, steps: float, remedy: str, limit: int = MAX_STEPS) -> None:
    """Refuse the time ``end`` if it is estimated to need too many steps."""
    within_limit(f"t = {end:g}", math.ceil(min(steps, _COUNTLESS)), "steps", limit, remedy)


def whole(name: str, value: object, low: int = 1, high: float = MAX_ORDER) -> int:
    """A whole number from ``low`` to ``high``. A float such as 10.0 is one too."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    is_whole = isinstance(value, Integral) or float(value).is_integer()
    if not is_whole or value < low:
        raise ValueError(f"{name} must be a whole number of at least {low}, not {value}")
    result = int(value)  # type: ignore[call-overload]
    if result > high:
        raise ValueError(f"{name} is {count(result)}; the limit is {high:,}. Use a lower {name}")
    return result


def reals(name: str, value: object, booleans: bool = False) -> Array:
    """A finite array of floats. With ``booleans``, True and False count as 1 and 0."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be a rectangular array; its rows differ in length") from None
    allowed_kinds = "iufb" if booleans else "iuf"
    if array.dtype.kind not in allowed_kinds:
        found = "complex numbers" if array.dtype.kind == "c" else f"{value!r:.40}"
        raise TypeError(f"{name} must contain real numbers, not {found}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} contains NaN or infinity; use finite numbers")
    return array.astype(float, copy=False)


def number(name: str, value: object) -> float:
    """One finite number."""
    array = reals(name, value)
    if array.ndim:
        raise ValueError(f"{name} must be a single number, not an array of shape {array.shape}")
    return float(array)


def between(name: str, value: object, low: float, high: float = math.inf) -> float:
    """A number strictly between two ends."""
    result = number(name, value)
    if not low < result < high:
        ends = f"above {low:g}"
        if high < math.inf:
            ends += f" and below {high:g}"
        raise ValueError(f"{name} must be {ends}, not {result:g}")
    return result


def times(t: object) -> Array:
    """An array of times, none of them negative."""
    array = reals("t", t)
    if (array < 0).any():
        raise ValueError(
            f"t must not be negative, but contains {array.min():g}; to go back in time, "
            "change the sign of the field"
        )
    return array


def states(x0: object, dimension: int, name: str = "x0") -> Array:
    """A state or a batch: of shape (...) for a scalar field, and (..., d) otherwise."""
    array = reals(name, x0)
    if dimension > 1 and array.shape[-1:] != (dimension,):
        raise ValueError(
            f"{name} must have shape (..., {dimension}) for a field of dimension {dimension}, "
            f"not {array.shape}"
        )
    return array


def per_variable(name: str, value: object, dimension: int) -> Array:
    """A number for each variable, from one for all or one for each."""
    array = reals(name, value)
    if array.shape not in ((), (dimension,)):
        raise ValueError(
            f"{name} must be one number, or one for each of the {dimension} variable(s), "
            f"not an array of shape {array.shape}"
        )
    return np.broadcast_to(array, dimension)


def frequencies(value: object) -> Array:
    """The fundamental frequencies τ, of shape (L,)."""
    tau = np.array(reals("frequencies", value), ndmin=1)
    if tau.ndim > 1 or not tau.size or (tau <= 0).any() or len(set(tau)) < tau.size:
        raise ValueError("frequencies must be distinct positive numbers, such as (1, 2**0.5)")
    return tau
