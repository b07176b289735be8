"""A model's distance from a stand-in for the truth: the conventional lift of a far higher order."""

from typing import NamedTuple

import numpy as np

from ..lifts.model import Model
from ..numerics import checks, multi_index
from ..numerics.checks import Array
from . import grids
from .certificate import Certificate

_HIGHEST = 4_000  # order of the stand-in
_SMALL = 0.015  # a certificate beside the gap, which leaves room for the grid within 5%
_ROUGH_CELLS = 2**14
_MOSTLY_ROUNDING = 1.1  # a bound within this factor of its rounding cannot be improved
_KEPT_TIMES = 0.7  # if a stand-in cannot reach the last time, it is tried up to this share of it


class Gap(NamedTuple):
    """The model minus the stand-in at one time, which is within ``bound`` of the model's error."""

    modes: Array
    coefficients: Array  # (modes, d)
    bound: float

    def peak(self, slack: float, cells: int) -> grids.Peak:
        """The largest modulus, over all initial states and variables."""
        peaks = [grids.peak(self.modes, c, slack, cells) for c in self.coefficients.T]
        highest = max(peaks, key=lambda peak: peak.lower)
        return highest._replace(upper=max(peak.upper for peak in peaks))

    def rough_peak(self) -> float:
        """A cheap lower estimate of that, which only steers the work."""
        total = abs(self.coefficients).sum(axis=0).max()
        return max(self.peak(total / 10, _ROUGH_CELLS).lower, total / len(self.modes))


def gaps_of(model: Model, times: Array, modes: Array, estimates: Array, angles: Array) -> list[Gap]:
    """Raise the stand-in's order until its certificate is small beside each time's gap.

    Args:
        model: the model whose error is wanted.
        times: ascending.
        modes: those of the model's outputs, in the ``angles`` only.
        estimates: the outputs' coefficients, (times, modes, d).
        angles: the entries of the extended state that the search runs over.
    """
    g = model.field.dynamics
    # The first stand-in is zero, and the truth is within 1 of that.
    merged = multi_index.distinct(modes)
    gaps = [Gap(merged.indices, merged.summed(c), bound=1) for c in estimates]
    is_open = np.array([gap.rough_peak() < 1 / _SMALL for gap in gaps], bool)

    order = model.order + 2 * max(g.mode_sums, default=1)
    while is_open.any() and order <= _HIGHEST:
        try:
            stand_in = Certificate(model.field, order)
        except ValueError:  # it passes the limits
            break
        merged = multi_index.distinct(np.concatenate([modes, stand_in.indices[:, angles]]))
        if merged.indices.size * is_open.sum() > checks.MAX_VALUES // 4:
            break

        open_times = times[is_open]
        solutions = stand_in.at(open_times, ceiling=1)
        try:
            for i, psi in zip(np.flatnonzero(is_open), solutions, strict=False):
                bound = psi.error.total.max()
                if bound < gaps[i].bound:
                    difference = merged.summed(np.vstack([estimates[i], -psi.values]))
                    gaps[i] = Gap(merged.indices, difference, bound)
                least_possible = _MOSTLY_ROUNDING * psi.error.rounding.max()
                is_open[i] = not bound <= max(_SMALL * gaps[i].rough_peak(), least_possible)
            order += order // 3 + 2 * g.stride
        except ValueError:  # too many steps: give the latest times up
            is_open &= times <= _KEPT_TIMES * open_times[-1]
    return gaps
