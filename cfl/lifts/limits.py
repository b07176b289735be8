"""How large a lift may be. A request past a limit is refused before the memory is taken."""

import math

import numpy as np

from ..fields.dynamics import Dynamics
from ..fields.field import Field, require_field
from ..numerics import checks, multi_index

# For the lifts whose states are found by a search: reduced models, and waves of several angles.
MAX_STATES = 200_000
MAX_WORK = 6_000_000  # states × modes: what the search costs, and a bound on the entries
SEARCH_LIMITS = f"{MAX_STATES:,} states or {MAX_WORK:,} states × modes"

_MAX_RATE = 1e300  # a lift adds up many multiples of a rate, and floats end at 1.8e308
_LOWER_ORDER = "Use a lower order"


def checked_dynamics(field: Field) -> Dynamics:
    """The dynamics of a user's field, unless its rates are so large that a lift would overflow."""
    require_field(field)
    g = field.dynamics
    speed = max([float(abs(g.constant).max()), *g.mode_sums.values()])
    if speed > _MAX_RATE / float(abs(g.layout.multiples).max(initial=1)):
        raise ValueError(
            f"field has a frequency or a rate above {_MAX_RATE:g}, whose multiples would overflow. "
            "Use a smaller unit of time"
        )
    return g


def room_for_states(g: Dynamics, work: float = MAX_WORK) -> int:
    """How many states a search may find with that much ``work``; 0 if not even the outputs."""
    work = min(work, MAX_WORK)
    if g.extended_size**2 > work:  # spares a large network the counting of its modes
        return 0
    room = int(min(MAX_STATES, work // max(g.mode_count, g.extended_size)))
    return room if room >= g.extended_size else 0


def require_classical(g: Dynamics, order: int) -> None:
    """Refuse a matrix **A** that is too large."""
    d = g.state_size
    what = f"The classical lift of order {checks.count(order)}"
    states = multi_index.count(d, order)
    checks.within_limit(what, states, "states", checks.MAX_STATES, _LOWER_ORDER)
    entries = d * (math.comb(2 * d + order, order) - 1)
    checks.within_limit(what, entries, "entries", checks.MAX_ENTRIES, _LOWER_ORDER)
    checks.whole("order", order)


def require_conventional(order: int) -> None:
    """Refuse a matrix **H** of one angle that is too large."""
    what = f"The conventional lift of order {checks.count(order)}"
    checks.within_limit(what, 2 * order, "states", 2 * checks.MAX_ORDER, _LOWER_ORDER)


def require_carleman_fourier(g: Dynamics, order: int) -> None:
    """Refuse a matrix **F**, as the paper writes it, that is too large."""
    width = 2 * g.extended_size
    what = f"The lift of order {checks.count(order)}"
    remedy = "Use a lower order, model.reduced(), or cfl.solve, which needs no matrix"
    states = multi_index.count(width, order)
    checks.within_limit(what, states, "states", checks.MAX_STATES, remedy)

    entries = states * width  # the table of exponents
    if entries <= checks.MAX_ENTRIES:  # only then is it safe to list the modes
        norms, modes_of_norm = np.unique(g.moves.jumps, return_counts=True)
        for norm, modes in zip(norms.tolist(), modes_of_norm.tolist(), strict=True):
            entries += modes * multi_index.count(width, max(order - norm, 0))
    checks.within_limit(what, entries, "entries", checks.MAX_ENTRIES, remedy)
    checks.whole("order", order)
