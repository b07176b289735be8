"""The limits of every notebook's parameters. Defaults and meanings are in the notebooks.

The command line checks values here before a kernel starts, and each notebook does so again in
its first cells. The limits keep a run within a laptop's memory and patience.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from cfl.fields.field import Field

from . import Parameters, catalog, inputs
from .values import (
    Choice,
    Column,
    Constants,
    File,
    Formula,
    Kind,
    Names,
    Number,
    Several,
    YesOrNo,
    spelt,
    typed,
)

MAX_GRID = 250_000  # phases × times
MAX_MODES = 400  # of a field
MAX_MODE_NORM = 200  # a scalar field with MAX_MODES modes reaches this norm
MAX_TURNING = 2_000  # t_max × the fastest rate in the section, in radians
# Of a field's sines and cosines together. Without any, the theorem would have no constant D.
MIN_AMPLITUDE = 1e-6
MAX_AMPLITUDE = 1e6
# Of Chapter 16's field: the sum of the sizes of its Fourier coefficients, and its highest mode.
MAX_SPEED = 10
MAX_TAPERED_MODE = 100

# The parameters that are a field's constant term, which sets how fast its sections turn.
_CONSTANT_TERMS = ("omega", "omegas", "trio_omegas", "offset")

ORDER = Number(1, 60, whole=True)
TIME = Number(0.001, 5)
PHASE = Number(-10, 10)
OMEGA = Number(-50, 50)
FREQUENCIES = Several(Number(0.01, 100), 1, 3)
TOLERANCE = Number(1e-14, 0.01)


class _SlowField(Formula):
    """A field of one angle, which is slow enough for every order and time of its chapter.

    It needs no check together with them. So a build can pass over a field that is too fast, and
    was meant for an older chapter.
    """

    def __call__(self, value: object) -> str:
        formula = super().__call__(value)
        field = Field.from_expression(formula)
        if field.dynamics.state_size > 1 or field.dynamics.layout.velocities:
            raise ValueError("it must be one formula, periodic in x and without t")
        _check_modes(field)
        if abs(field.modes).max() > MAX_TAPERED_MODE:
            raise ValueError(f"it has Fourier modes above the limit of {MAX_TAPERED_MODE}")
        speed = abs(field.constant).sum() + abs(field.coefficients).sum()
        if speed > MAX_SPEED:
            raise ValueError(
                f"the sizes of its Fourier coefficients add up to {speed:g}; the limit is "
                f"{MAX_SPEED}. Divide it by a number, and multiply t_max by the same"
            )
        return formula


# The kind of each parameter of each notebook, in the order of its parameters cell.
KINDS: dict[str, dict[str, Kind]] = {
    "first_lift": {"detuning": Number(-0.95, 0.95), "order": ORDER, "x0": PHASE, "t_max": TIME},
    "classical": {
        "field": Formula(),
        "order": ORDER,
        "x0": PHASE,
        "x0_far": PHASE,
        "offset": OMEGA,
        "r": Number(0.05, 0.95),
        "t_max": TIME,
    },
    "b_matrix": {
        "field": Formula(),
        "order": ORDER,
        "block": Several(Number(1, 6, whole=True), 2, 2),
    },
    "theorem": {
        "field": Formula(),
        "analytic_field": Formula(),
        "order": ORDER,
        "t_max": TIME,
        "x0": PHASE,
        "constants": Several(OMEGA, 1, 8),
    },
    "multifrequency": {
        "field": Formula(),
        "planar_field": Several(Formula(), 2, 2),
        "frequencies": FREQUENCIES,
        "order": Number(1, 40, whole=True),
        "x0": PHASE,
        "t_max": TIME,
    },
    "kuramoto": {
        "order": ORDER,
        "omegas": Several(OMEGA, 1, 6),
        "coupling": Number(-5, 5, nonzero=True),
        "t_max": TIME,
        "phases": Number(3, 2001, whole=True),
        "times": Number(3, 1001, whole=True),
        "trio_omegas": Several(OMEGA, 3, 3),
        "trio_coupling": Number(-15, 15, nonzero=True),
        "trio_x0": Several(PHASE, 3, 3),
    },
    "claims": {"order": Number(1, 30, whole=True), "phases": Number(11, 801, whole=True)},
    "errata": {"order": ORDER, "omega": OMEGA, "x0": PHASE, "t_max": TIME},
    "horizon": {
        "order": ORDER,
        "map_order": Number(12, 60, whole=True),
        "x0": Number(-1.5, 1.5),
        "t_max": TIME,
        "fast_omega": OMEGA,
    },
    "networks": {
        "order": Number(1, 40, whole=True),
        "coupling": Number(-50, 50, nonzero=True),
        "t_short": Number(0.001, 1),
        "t_max": Number(0.001, 30),
        "tol": TOLERANCE,
        "ensemble": Number(1, 1_000_000, whole=True),
        "seed": Number(0, 2**32 - 1, whole=True),
        "network": File(),
        "reading": Choice(inputs.READINGS),
        "directed": YesOrNo(),
        "weight": Column(),
        "parallel": Choice(("auto", "add", "once")),
        "header": YesOrNo(),
    },
    "your_system": {
        "field": Several(Formula(), 1, 8, bare=True),
        "frequencies": FREQUENCIES,
        "x0": Several(Number(-1000, 1000), 1, 8, bare=True),
        "order": ORDER,
        "t_max": Number(1e-6, 100),
        "tol": TOLERANCE,
        "variables": Names(),
        "constants": Constants(),
    },
    "forcing": {
        "order": Number(1, 20, whole=True),
        "drive": Number(0, 3),
        "rate": Number(0.3, 3),
        "push": Number(-5, 5),
        "clearing": Number(0.01, 5),
        "tol": Number(1e-12, 1e-3),
    },
    "guarantees": {
        "order": Number(15, 45, whole=True),
        "noise": Number(0, 3),
        "spread": Number(0, 3),
        "half_width": Number(0.01, 1),
        "limit": Number(0.01, 7),
        "max_input": Number(0.1, 50),
        "seed": Number(0, 2**32 - 1, whole=True),
    },
    "safety": {
        "fault_time": Number(0.5, 4),
        "fault_jitter": Number(0.001, 0.4),
        "friction": Number(0, 2),
    },
    "noise": {"noise": Number(0.2, 2), "drive": Number(0, 1.5), "rate": Number(0.5, 3)},
    "control": {
        "half_length": Number(0.1, 1.2),
        "target": Number(0.5, 3),
        "allowed_miss": Number(0.01, 1),
        "order": Number(7, 21, whole=True),
    },
    "past_horizon": {
        "field": _SlowField(),
        "order": Number(1, 101, whole=True),
        "t_max": TIME,
        "taper": Number(0, 3),
    },
    "from_data": {
        "trajectories": Number(5, 400, whole=True),
        "noise_level": Number(0, 0.3),
        "threshold": Number(0, 0.5),
        "order": Number(3, 14, whole=True),
    },
}


def resolve(notebook: str, given: Mapping[str, object]) -> dict[str, Any]:
    """Return every parameter of a notebook in clean form: the given values over the defaults."""
    given = _gather_constants(notebook, given)
    return clean(notebook, {**catalog.notebook(notebook).defaults, **given})


def clean(notebook: str, given: Mapping[str, object]) -> dict[str, Any]:
    """Return the given parameters in clean form, after checking each, and all of them together.

    A notebook that was saved from an earlier release lacks the parameters that came later. So
    neither this function nor the checks below may count on a parameter that is new.
    """
    for name in given:
        require_known(notebook, name)
    values = {}
    for name, kind in KINDS[notebook].items():
        if name in given:
            with _naming_parameter(name):
                values[name] = kind(given[name])
    if not isinstance(KINDS[notebook].get("field"), _SlowField):
        _check_together(values)
    return values


def default(notebook: catalog.Notebook, name: str) -> object:
    """Return a parameter's default in clean form."""
    return KINDS[notebook.name][name](notebook.defaults[name])


def changed(notebook: catalog.Notebook, values: Parameters) -> dict[str, str]:
    """Return the clean values that are not the defaults, each as it would be typed."""
    return {
        name: typed(spelt(value))
        for name, value in values.items()
        if value != default(notebook, name)
    }


def require_known(notebook: str, name: object) -> None:
    """Refuse a name that is no parameter of the notebook, and suggest the nearest that is."""
    known = KINDS[notebook]
    if not (isinstance(name, str) and name.isidentifier()):
        hint = catalog.suggestion(str(name), known)
        raise ValueError(f"the parameter name {name!r:.60} is not an identifier; {hint}")
    if name not in known:
        raise catalog.unknown(f"{notebook} parameter", name, known)


def constants_of(notebook: str, values: Mapping[str, object]) -> dict[str, float]:
    """Return the named numbers of the reader's field. Each can be set or swept like a parameter."""
    kind = KINDS[notebook].get("constants")
    if not isinstance(kind, Constants):
        return {}
    with _naming_parameter("constants"):
        return kind.numbers(values.get("constants", ""))


def flat(notebook: str, values: Parameters) -> Parameters:
    """Return resolved parameters, followed by the named numbers."""
    result = dict(values)
    for name, number in constants_of(notebook, values).items():
        result.setdefault(name, number)
    return result


def files(notebook: str, values: Parameters) -> dict[str, str]:
    """Return the paths of the files that a run reads, by parameter."""
    kinds = KINDS[notebook]
    return {name: path for name, path in values.items() if path and isinstance(kinds[name], File)}


@contextmanager
def _naming_parameter(name: str) -> Iterator[None]:
    """Put the parameter's name in front of any ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"parameter {name}: {error}") from None


def _gather_constants(notebook: str, given: Mapping[str, object]) -> Mapping[str, object]:
    """Move each named number that was set on its own, as by ``-p K 2``, into ``constants``."""
    constants: dict[str, object] = dict(constants_of(notebook, given))
    if not constants:
        return given
    gathered = {}
    for name, value in given.items():
        if name in constants and name not in KINDS[notebook]:
            constants[name] = value
        else:
            gathered[name] = value
    gathered["constants"] = {name: spelt(number) for name, number in constants.items()}
    return gathered


def _check_together(values: Parameters) -> None:
    """Refuse values that are each within their own limits, but do not go together."""
    for name, value in values.items():
        with _naming_parameter(name):
            if name.endswith("field"):
                _check_field(values, name)
            elif name in _CONSTANT_TERMS:
                fastest = values["order"] * np.abs(value).max()
                _check_turning(fastest * values.get("t_max", 0))
            elif name == "network" and value:
                _check_network(values)
            elif name == "block":
                _check_block(*value)
    points = values.get("phases", 1) * values.get("times", 1)
    if points > MAX_GRID:
        raise ValueError(
            f"parameters phases × times make {points:,} points; the limit is {MAX_GRID:,}"
        )


def _check_turning(radians: float) -> None:
    """Refuse a section that turns so far that following it would take too long."""
    if radians > MAX_TURNING:
        raise ValueError(
            f"its section turns through {radians:,.0f} radians by t_max; the limit is "
            f"{MAX_TURNING:,}. Lower t_max or order"
        )


def _check_block(row_degree: int, column_degree: int) -> None:
    if row_degree > column_degree:
        raise ValueError("the blocks below the diagonal are zero; give k ≤ l")


def _check_network(values: Parameters) -> None:
    adjacency = inputs.network(values).matrix
    largest_degree = abs(adjacency).sum(axis=1).max()
    lipschitz = 2 * abs(values["coupling"]) * largest_degree / adjacency.shape[0]
    _check_turning(lipschitz * max(values["t_max"], values["t_short"]))


def _check_field(values: Parameters, name: str) -> None:
    field = Field.from_expression(values[name], **inputs.field_options(values))
    _check_modes(field)
    x0 = np.asarray(values.get("x0", 0))
    if x0.size not in (1, field.dimension):
        raise ValueError(
            f"it has {field.dimension} component(s), but x0 has {x0.size} values, "
            "which is ambiguous; give one x0 for each, and write decimals with a point"
        )
    fastest = _fastest_rate(
        field, values.get("order", 1), np.broadcast_to(x0, (1, field.dimension))
    )
    _check_turning(fastest * values.get("t_max", 0))


def _check_modes(field: Field) -> None:
    mode_sums = field.dynamics.mode_sums
    if not MIN_AMPLITUDE <= sum(mode_sums.values()) <= MAX_AMPLITUDE:
        raise ValueError("its sines and cosines must have a total amplitude from 1e-6 to 1e6")
    if len(field.modes) > MAX_MODES or max(mode_sums) > MAX_MODE_NORM:
        raise ValueError(
            f"it passes the limit of {MAX_MODES} Fourier modes, of norm at most {MAX_MODE_NORM}"
        )


def _fastest_rate(field: Field, order: int, states: np.ndarray) -> float:
    """Estimate how fast the highest waves of a section turn, from these initial states."""
    dynamics = field.dynamics
    from_constant_term = abs(dynamics.layout.angles_of(dynamics.constant)).max()
    rate_at_rest = dynamics.turning_rate(np.zeros_like(states))
    from_velocities = dynamics.turning_rate(states) - rate_at_rest
    stretching = rate_at_rest - dynamics.rotation_rate  # this part does not grow with the order
    return order * (from_constant_term + from_velocities) + stretching
