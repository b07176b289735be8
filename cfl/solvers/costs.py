"""Estimates of the work: they choose a route and an order, and refuse what would take too long.

No bound on an error rests on them. One section has two routes. Its series costs the same for each
initial state. Its matrix has to be found first, and is then cheap for every state. The costs below
are rough measured ones, in nanoseconds.
"""

import math

import numpy as np

from ..bounds.entrywise import Majorant
from ..fields.dynamics import Dynamics
from ..fields.field import Field
from ..lifts.reduced import ReducedModel, reduce_fully
from ..numerics import checks
from ..numerics.checks import Array
from . import series
from .pacing import MOST_NODES

# The series, for each Taylor term on each span of time.
_CALLS = 20_000  # the NumPy calls, however small their arrays are
_PRODUCT = 10  # of one wave of one state with one lower term
_OTHER_PRODUCTS = 4  # the rest of a term's work, counted as that many more lower terms
_READING_OFF = 30  # and once for each state and each time that is asked for

# The matrix.
_SEARCH_DEGREE = 100_000  # the NumPy calls to find the states of one degree
_SET_UP_DEGREES = 5  # the rest of the set-up, counted as that many more degrees
_FINDING_ENTRY = 20
_PROPAGATING_ENTRY = 10  # for each column that is propagated
_EVALUATING_WAVE = 5  # for each initial state, in several angles

_RADIANS_PER_SPAN = 4
_STEPS_PER_STRETCH = 2  # of integrate, in the time 1/(Lipschitz constant)
_MOST_SPANS = 1e9

# The steps of integrate.
_TERMS_TRIED = np.array([2, 3, 4, 6, 8, 10, 13, 16, 20, 25, 32, 40, 50, 64, 80, 100])
_ORDERS_PER_DIGIT = 2.5  # of the tolerance, for a field with velocities
_DAMPING_PER_SPAN = 5.5  # measured: a span of the series lasts this many times 1/damping


def linear_route(
    field: Field, order: int, batch: int, times: Array, stepped: bool = False
) -> ReducedModel | None:
    """The reduced model, if it would carry a batch to the ``times`` sooner than the series.

    With ``stepped``, the section is used for many short steps, as :func:`integrate` uses it.
    """
    g = field.dynamics
    if g.layout.velocities:  # their matrices share no work over a batch
        return None

    terms = series.term_count(g, order)
    if stepped:
        spans_per_time = _STEPS_PER_STRETCH * g.lipschitz
    else:
        spans_per_time = (g.lipschitz + g.rotation_rate) / _RADIANS_PER_SPAN
    spans = 1 + min(times.max(initial=0) * spans_per_time, _MOST_SPANS)
    span_cost = terms * (_CALLS + _PRODUCT * batch * (terms + _OTHER_PRODUCTS) * g.wave_count)
    series_cost = spans * span_cost + _READING_OFF * batch * len(times)

    # The size of the model is known only once it is found, so the search gets the time that the
    # series would take, and gives up when that is spent.
    columns = g.extended_size if stepped else min(batch, g.extended_size)
    time_for_entries = series_cost - _SEARCH_DEGREE * (terms + _SET_UP_DEGREES)
    entries = time_for_entries / (_FINDING_ENTRY + _PROPAGATING_ENTRY * columns)
    model = reduce_fully(field, order, work=entries)
    if model is None:
        return None

    # In one angle, the states of all degrees merge into a few waves.
    state_cost = model.size / terms if g.extended_size == 1 else _EVALUATING_WAVE * model.size
    return model if batch * state_cost <= span_cost else None


def cheapest_order(field: Field, tol: float) -> int:
    """The order with the least work per unit of time, judged by the row-sum bound."""
    g = field.dynamics
    orders = np.minimum(g.stride * (_TERMS_TRIED - 1) + 1, checks.MAX_ORDER)
    bounds = Majorant.of_degrees(field, orders[-1]).bounds(orders)
    step_lengths = [bound.time_past(tol) for bound in bounds]
    # The measured cost of a step, with its fixed part counted as some more terms.
    if g.extended_size == 1:  # one polynomial in one angle
        step_costs = _TERMS_TRIED + 25
    elif g.extended_size <= 4:
        step_costs = (_TERMS_TRIED + 4) ** 2
    else:  # the series route
        step_costs = (_TERMS_TRIED + 7) ** 2
    return int(orders[np.argmin(step_costs / step_lengths)])


def order_with_velocities(tol: float) -> int:
    """A cheap order for the steps of a field with velocities."""
    return max(4, math.ceil(-_ORDERS_PER_DIGIT * math.log10(tol)))


def refuse_stiff(g: Dynamics, end: float) -> None:
    """Refuse a run whose friction would need too many spans of the series."""
    damping = abs(g.velocity_terms.damping).max()
    remedy = (
        f"The field is stiff, with a damping of {damping:g}. Use a shorter t, or a stiff solver"
    )
    checks.within_steps(end, end * damping / _DAMPING_PER_SPAN, remedy)


def refuse_many_spans(g: Dynamics, states: Array, end: float) -> None:
    """Refuse a run whose turning would need too many spans of the series."""
    checks.within_steps(end, end * g.turning_rate(states) / MOST_NODES, "Use a shorter t")
