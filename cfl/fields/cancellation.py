"""Angles and rates that keep their digits under a large common offset or rotation."""

import numpy as np

from ..numerics.checks import Array
from ..numerics.exact import lost_in_product
from ..numerics.trigonometric import cis
from .layout import Layout

NOTICEABLE = 1e-13  # of a field's slow rates: rounding that moves a rate by more shows in a bound
_FAR = 1_000  # radians; a smaller angle loses too little to repay its reduction


def residue_of(states: Array, layout: Layout) -> Array:
    """The exact extended states less the rounded ones, along the last axis."""
    if (layout.multiples == 1).all():
        return np.zeros((*states.shape[:-1], layout.extended_size))
    return lost_in_product(states[..., layout.variable_of], layout.multiples)


def phases_of(states: Array, layout: Layout) -> Array:
    """The exact angles of the extended states, without their whole turns; 0 for a velocity."""
    return np.angle(cis(layout.angles_of(states)) * cis(residue_of(states, layout)))


def reduced_angles(states: Array, layout: Layout) -> Array:
    """The extended states, with the whole turns taken out of any angle that is far from zero."""
    extended = layout.extend(states)
    if max(extended.max(initial=0), -extended.min(initial=0)) <= _FAR:  # and no copy is made
        return extended
    is_far = (abs(extended) > _FAR) & ~layout.is_velocity
    return np.where(is_far, phases_of(states, layout), extended)


def lifted_states(states: Array, indices: Array, layout: Layout) -> Array:
    """As :meth:`Layout.monomials`, from the reduced angles."""
    of_extended = Layout(layout.extended_size, np.ones(1), layout.velocities)
    return of_extended.monomials(reduced_angles(states, layout), indices)
