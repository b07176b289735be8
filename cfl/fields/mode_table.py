"""A field stored as the list of its Fourier modes, and the checks on such a list."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..numerics.checks import Array
from .dynamics import Dynamics, Origin
from .layout import Layout
from .waves import WaveTable

MAX_WAVENUMBER = 1_000_000
_CONJUGATE_WITHIN = 1e-12  # of the largest coefficient: room for the rounding of a user's FFT


class ModeTable(Dynamics):
    """The plainest kind of field: it stores its table."""

    def __init__(
        self,
        constant: Array,
        modes: Array,
        coefficients: Array,
        layout: Layout,
        origin: Origin | None = None,
    ) -> None:
        super().__init__(constant, layout, origin)
        self._table = WaveTable(modes, coefficients)

    @property
    def table(self) -> WaveTable:
        return self._table


def tabulate(
    modes: Array,
    coefficients: Array,
    frequencies: Array,
    origin: Origin | None = None,
    names: Sequence[str] = (),
) -> ModeTable:
    """The field of these modes, which may include the constant one, if it is real.

    Opposite modes must have conjugate coefficients. What rounding has left of a difference
    between them is averaged away.
    """
    layout = Layout(coefficients.shape[1], frequencies, names=names)
    if abs(modes).max() > MAX_WAVENUMBER:
        raise ValueError(f"coefficients must have modes with |n| ≤ {MAX_WAVENUMBER:,}")

    row_of = {tuple(mode): row for row, mode in enumerate(modes.tolist())}
    opposite = np.array([row_of.get(tuple(mode), -1) for mode in (-modes).tolist()])
    has_opposite = opposite[:, None] >= 0
    conjugates = np.where(has_opposite, coefficients[opposite].conj(), 0)

    mismatch = abs(coefficients - conjugates).max(axis=1)
    wrong = mismatch > _CONJUGATE_WITHIN * abs(coefficients).max()
    if wrong.any():
        mode = modes[wrong][0].squeeze()
        raise ValueError(
            f"coefficients do not describe a real field: give mode {(-mode).tolist()} the "
            f"complex conjugate of the coefficient of mode {mode.tolist()}"
        )

    averaged = np.where(has_opposite, (coefficients + conjugates) / 2, 0)
    varies = modes.any(axis=1)
    constant = averaged[~varies].real.sum(axis=0)
    kept = varies & averaged.any(axis=1)
    return ModeTable(constant, modes[kept], averaged[kept], layout, origin)


def checked_table(coefficients: object, frequency_count: int) -> WaveTable:
    """The keys and values of a user's mapping, as arrays."""
    if not isinstance(coefficients, Mapping):
        raise TypeError("coefficients must be a mapping, such as {0: 1, 2: -0.5j, -2: 0.5j}")
    wrong_shape = ValueError(
        "coefficients must map at least one key of L·d integers to d numbers, with the same "
        f"d throughout; here L = {frequency_count}, the number of frequencies"
    )
    try:
        modes = np.array([np.atleast_1d(key) for key in coefficients])
        values = np.array([np.atleast_1d(value) for value in coefficients.values()])
    except ValueError:
        raise wrong_shape from None
    if not (
        modes.ndim == values.ndim == 2 and 0 < modes.shape[1] == values.shape[1] * frequency_count
    ):
        raise wrong_shape

    if modes.dtype.kind not in "iu" or values.dtype.kind not in "iufc":
        raise TypeError("coefficients must have integer keys and numbers as values")
    if not np.isfinite(values).all():
        raise ValueError("coefficients contain NaN or infinity; use finite numbers")
    if len({tuple(mode) for mode in modes.tolist()}) < len(modes):
        raise ValueError("coefficients must name each mode once")
    return WaveTable(modes.astype(np.int64), values.astype(complex))
