"""The chain rule with noise, L = g·∇ + ½σ²∇², on a finite set of waves.

This is the conventional lift with −½|σk|² added to its diagonal. Means at a given time and
averages in the long run are both computed from it.
"""

import math

import numpy as np

from ..fields.dynamics import Dynamics
from ..fields.field import Field
from ..fields.waves import WaveTable
from ..lifts.conventional import waves_of
from ..lifts.limits import MAX_WORK
from ..lifts.search import links_between, places_among
from ..numerics import multi_index
from ..numerics.checks import Array
from ..numerics.exact import MOST_LOST, exact_product


class Generator:
    """L on the waves up to a norm of ``order`` that the ``wanted`` ones lead to.

    A function Σ c_n y_n of those waves is sent to the one with the coefficients c times ``inside``,
    plus c times ``dropped`` on the ``lost_count`` waves outside the set.

    Attributes:
        order: the one given, or else that of the highest wanted wave.
        indices: the waves n, as multiples of the extended state.
        vectors: the same as wave vectors in the state, (waves, state_size).
        row_sums: for each wave, the sum of the moduli of the coefficients of L y_n, with each
            term counted before it cancels, unless it cancels without rounding.
    """

    def __init__(
        self, field: Field, order: int, wanted: Array, noise: Array | float, or_else: str = ""
    ) -> None:
        g = field.dynamics
        self.order = max(order, math.ceil((abs(wanted) / _divisors_of_norm(g)).sum(axis=1).max()))
        self.indices = _waves_for(field, self.order, wanted, or_else)
        self.vectors = exact_product(self.indices, g.extend(np.eye(g.state_size)).T)
        damping = ((self.vectors[:, : field.dimension] * noise) ** 2).sum(axis=1) / 2
        self.is_noisy = bool(damping.any())

        self.inside, self.dropped = links_between(g.moves, self.indices, damping)
        self.lost_count = int(self.dropped.columns.max(initial=-1)) + 1
        on_diagonal = abs(self.inside.values[: len(self.indices)])
        uncancelled = damping + abs(self.indices) @ abs(g.moves.diagonal)
        self.row_sums = np.minimum(uncancelled, MOST_LOST * on_diagonal)
        self.row_sums += abs(self.indices) @ abs(g.moves.rates).sum(axis=1)

    def coefficients_of(self, f: WaveTable) -> Array:
        """A table whose modes are among the wanted waves, with one row for each wave here."""
        rows = places_among(multi_index.keys(self.indices), multi_index.keys(f.modes))
        coefficients = np.zeros((len(self.indices), f.coefficients.shape[1]), complex)
        np.add.at(coefficients, rows, f.coefficients)
        return coefficients


def _waves_for(field: Field, order: int, wanted: Array, or_else: str) -> Array:
    g = field.dynamics
    if g.extended_size > 1 or not 0 < order * g.mode_count <= MAX_WORK // 2:
        return waves_of(
            field, order, multi_index.distinct(wanted).indices, _divisors_of_norm(g), or_else
        )
    # For one angle they are known without a search, which would cost more than all the rest.
    n = np.arange(-order, order + 1)
    return n[places_among(wanted[:, 0] % g.stride, n % g.stride) >= 0, None]


def _divisors_of_norm(g: Dynamics) -> Array:
    """Divide a clock by its highest harmonic, so that a term of a forcing adds at most 1."""
    return np.where(g.layout.is_clock, abs(g.table.modes).max(axis=0, initial=1), 1)
