"""Splitting the box of initial states into cells, until the ends that they give are tight.

Each cell gives an outer end, which no solution passes, and an inner one, which some solution
reaches. A cell whose outer ends are all close to the best inner ones is done. The others are split,
and followed again, so the work goes where the extremes come from.
"""

from typing import NamedTuple

import numpy as np

from ...numerics.batches import MEMORY, blocks, concatenated
from ...numerics.checks import EPSILON, Array
from .budget import Budget
from .cloud import SIGNS, Question, carry
from .frame import RESOLUTION
from .planning import Planner

_MOST_CELLS = 500_000  # in one round, whatever the effort, so that the memory is bounded
_CHEAP_CELLS = 128  # up to this many cost hardly more than one does

# An end is tight if it is this close to the truth: as a share of the width, or of a radian.
_TIGHT = 0.002
_NEGLIGIBLE = 1e-11
_ROUNDED = 1e3 * EPSILON  # of the end itself, as the frame sees it


class Boxes(NamedTuple):
    """Boxes of initial states, by their corners, (cells, d)."""

    lower: Array
    upper: Array


class Refined(NamedTuple):
    """The largest values of f and of −f, (times, 2, quantities), enclosed from both sides.

    Attributes:
        followed_until: the time at which a cell that matters was lost; infinite if none was.
        is_crowded: whether the next round would have had too many cells.
    """

    outer: Array
    inner: Array
    followed_until: float
    is_crowded: bool


def refine(
    question: Question, planner: Planner, lower: Array, upper: Array, budget: Budget
) -> Refined:
    """The ends of the quantities over all the initial states between two corners."""
    shape = (len(question.times), 2, question.quantities.slopes.shape[1])
    outer = np.full(shape, np.inf)
    inner = np.full(shape, -np.inf)
    of_done_cells = np.full(shape, -np.inf)
    followed_until = 0.0
    boxes = _first_boxes(question, lower, upper)
    while 0 < len(boxes.lower) <= _MOST_CELLS:
        of_all_cells = of_done_cells
        first_loss = np.inf
        is_open = np.zeros(len(boxes.lower), bool)
        blame = np.zeros(boxes.lower.shape)
        for rows in blocks(len(is_open), outer.size + 100 * len(lower) ** 2, MEMORY):
            if budget.used >= 1 and np.isfinite(outer).any():
                return Refined(outer, inner, followed_until, is_crowded=False)
            cloud = carry(question, planner, boxes.lower[rows], boxes.upper[rows], budget)
            inner = np.maximum(inner, cloud.inner)
            of_all_cells = np.maximum(of_all_cells, cloud.outer.max(axis=0))

            sticks_out = (cloud.outer > _tight_ends(question, inner)).any(axis=(1, 2, 3))
            first_loss = min(first_loss, cloud.lost_at[sticks_out].min(initial=np.inf))
            blame[rows] = cloud.blame * _can_be_halved(boxes.lower[rows], boxes.upper[rows])
            is_open[rows] = sticks_out & blame[rows].any(axis=1)
            done = cloud.outer[~is_open[rows]]
            of_done_cells = np.maximum(of_done_cells, done.max(axis=0, initial=-np.inf))

        outer = np.minimum(outer, of_all_cells)
        followed_until = max(followed_until, first_loss)
        boxes = _split(Boxes(boxes.lower[is_open], boxes.upper[is_open]), blame[is_open])
    return Refined(outer, inner, followed_until, is_crowded=len(boxes.lower) > 0)


def _first_boxes(question: Question, lower: Array, upper: Array) -> Boxes:
    """The box itself, or its faces where these are enough.

    A flow takes the faces of a box to the boundary of its image. That is where a quantity has its
    extremes, if it is linear in one direction: that of a variable, or of all of them together. For
    a single variable, the faces are just the two ends.
    """
    vectors = question.g.layout.wave_vectors(question.quantities.modes)[:, : len(lower)]
    is_curved = np.column_stack([vectors, vectors.sum(axis=1)]).any(axis=0)
    if is_curved.all() or (lower == upper).any():
        return Boxes(lower[None], upper[None])
    across = np.eye(len(lower), dtype=bool)
    faces = [
        Boxes(np.where(across, side, lower), np.where(across, side, upper))
        for side in (lower, upper)
    ]
    return concatenated(faces)


def _tight_ends(question: Question, inner: Array) -> Array:
    """How far out an end may be and still count as tight."""
    turned = SIGNS * question.frame.quantities(question.times)[:, None]
    known = np.where(np.isfinite(inner), inner - turned, 0)
    widths = inner.sum(axis=1, keepdims=True).clip(min=0)
    of_frame = RESOLUTION * question.frame.rounding(question.times)[:, None]
    floor = _NEGLIGIBLE * question.sizes + _ROUNDED * abs(known) + of_frame
    return inner + _TIGHT * widths + floor


def _can_be_halved(lower: Array, upper: Array) -> Array:
    middle = 0.5 * (lower + upper)
    return (lower < middle) & (middle < upper)


def _split(boxes: Boxes, blame: Array) -> Boxes:
    """Halve each box across the edge that is most to blame, and again while the boxes are few."""
    while len(blame):
        is_split = np.arange(blame.shape[1]) == blame.argmax(axis=1)[:, None]
        middle = 0.5 * (boxes.lower + boxes.upper)
        lower_halves = Boxes(boxes.lower, np.where(is_split, middle, boxes.upper))
        upper_halves = Boxes(np.where(is_split, middle, boxes.lower), boxes.upper)
        boxes = concatenated([lower_halves, upper_halves])
        blame = np.tile(np.where(is_split, blame / 4, blame), (2, 1))  # it goes with the square
        if 2 * len(blame) > _CHEAP_CELLS:
            break
    return boxes
