"""What the guarantees share towards their caller: the checks of their arguments, and a warning."""

from typing import NamedTuple

import numpy as np

from ..bounds.loose import LooseBoundWarning as LooseBoundWarning
from ..fields.field import Field
from ..lifts import limits
from ..numerics import checks
from ..numerics.checks import Array

SPARE_ACCURACY = 0.1  # of a tolerance: what an order is chosen to meet
_LARGEST_DEVIATION = 1e100  # its square must not overflow


class Times(NamedTuple):
    """A user's t, checked.

    Attributes:
        given: as it was given.
        ascending: the distinct times, sorted.
        place: where each given time stands among those, with the shape of ``given``.
    """

    given: Array
    ascending: Array
    place: Array


def checked_times(t: object, limit: int = checks.MAX_STEPS) -> Times:
    """Check t, which may contain at most ``limit`` distinct times."""
    given = checks.times(t)
    ascending, place = np.unique(given, return_inverse=True)
    checks.within_limit("t", len(ascending), "distinct times", limit, "Split t into parts")
    return Times(given.copy()[()], ascending, place.reshape(given.shape))


def checked_deviations(name: str, value: object, dimension: int) -> Array:
    """A standard deviation for each variable."""
    deviations = checks.per_variable(name, value, dimension)
    if not ((deviations >= 0) & (deviations <= _LARGEST_DEVIATION)).all():
        raise ValueError(f"{name} must be from 0 to {_LARGEST_DEVIATION:g}, not {value!r:.40}")
    return deviations


def require_only_angles(field: Field, function: str) -> None:
    """Refuse a field that no conventional lift covers, or that is far too large for one."""
    if limits.checked_dynamics(field).layout.velocities:
        raise ValueError(
            f"field has velocities, and cfl.{function} covers only angles. Use cfl.reach for an "
            "uncertain initial state, or cfl.integrate on samples"
        )
    if not limits.room_for_states(field.dynamics):
        raise ValueError(
            f"The conventional lift of this field passes the limit of {limits.SEARCH_LIMITS}. "
            "Use fewer variables"
        )
