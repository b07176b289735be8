"""Carleman-Fourier linearization, after Motee and Sun (arXiv:2503.01498).

Make a field, and then lift it, solve it, or prove something about all its solutions:

    a field            Field.from_expression, Field.from_coefficients, kuramoto
    a linear model     carleman_fourier, fourier, carleman
    trajectories       solve (one section), integrate (long times), reference (directly)
    its error          error_bound, order_for, worst_error, log_error
    guarantees         reach (a box), mean (at a time), long_run (for ever)
    the paper's bounds decay, theorem_bound, phase_bound, theorem_time, theorem_order

These names and the others below are the public interface, with ``cfl.plotting``; every other
module is internal. Equation numbers with a point are the paper's, and those with a letter are the
book's.
"""

from .bounds.decay import decay
from .bounds.entrywise import error_bound, order_for
from .bounds.theorems import phase_bound, theorem_bound, theorem_order, theorem_time
from .fields.field import Field
from .fields.networks.kuramoto import (
    Normalization,
    kuramoto,
    kuramoto_equilibria,
    normalize_kuramoto,
)
from .guarantees.arguments import LooseBoundWarning
from .guarantees.averages import Mean, mean
from .guarantees.long_run import long_run
from .guarantees.reach.boxes import Box, reach
from .guarantees.worst import Enclosure, worst_error
from .lifts.carleman_fourier import CarlemanFourierModel, carleman_fourier
from .lifts.classical import carleman
from .lifts.conventional import fourier
from .lifts.model import Model
from .lifts.solution import Solution, SteppedSolution
from .lifts.state_space import StateSpace
from .numerics.rounding import RoundingWarning
from .solvers.direct import reference
from .solvers.error_measures import log_error
from .solvers.one_section import DivergenceWarning, solve
from .solvers.stepping import integrate

__version__ = "0.4.0"

__all__ = [
    "Box",
    "CarlemanFourierModel",
    "DivergenceWarning",
    "Enclosure",
    "Field",
    "LooseBoundWarning",
    "Mean",
    "Model",
    "Normalization",
    "RoundingWarning",
    "Solution",
    "StateSpace",
    "SteppedSolution",
    "carleman",
    "carleman_fourier",
    "decay",
    "error_bound",
    "fourier",
    "integrate",
    "kuramoto",
    "kuramoto_equilibria",
    "log_error",
    "long_run",
    "mean",
    "normalize_kuramoto",
    "order_for",
    "phase_bound",
    "reach",
    "reference",
    "solve",
    "theorem_bound",
    "theorem_order",
    "theorem_time",
    "worst_error",
]
