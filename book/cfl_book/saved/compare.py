"""Today's comparisons, and those that only saved notebooks make."""

from typing import NamedTuple

import numpy as np

import cfl
from cfl.numerics.checks import Array

from ..page import CONVENTIONAL, REDUCED
from ..page.compare import *  # noqa: F403
from ..page.compare import LIFTS

_MAX_CONVENTIONAL_ENTRIES = 100_000  # a larger matrix in several angles is too slow to solve


class Applicable(NamedTuple):
    """The models of a field that can be built, and the reason for each that cannot, by name."""

    models: dict[str, cfl.Model]
    reasons: dict[str, str]


def applicable(field: cfl.Field, order: int) -> Applicable:
    """Build every model of a field that can be built, and give the reason for each that cannot."""
    found = Applicable(models={}, reasons={})
    for name in [*LIFTS, REDUCED]:
        try:
            found.models[name] = _built_model(name, field, order)
        except ValueError as refusal:
            found.reasons[name] = str(refusal)
    return found


def _built_model(name: str, field: cfl.Field, order: int) -> cfl.Model:
    """Return a model with its matrix built, or raise a ValueError if that is too large."""
    if name == REDUCED:
        model: cfl.Model = cfl.carleman_fourier(field, order).reduced()
    else:
        model = LIFTS[name](field, order)
    entries = model.matrix.nnz
    several_angles = field.dynamics.extended_size > 1
    if name == CONVENTIONAL and several_angles and entries > _MAX_CONVENTIONAL_ENTRIES:
        raise ValueError(
            f"its more than {_MAX_CONVENTIONAL_ENTRIES:,} entries would slow this chapter down"
        )
    return model


def up_to(order: int, most: int = 15) -> Array:
    """Return the orders from 1 to ``order``, thinned to at most ``most``."""
    return np.unique(np.linspace(1, order, most).round().astype(int))
