"""A model as a real state-space system."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..fields.layout import Layout
from ..numerics import checks
from ..numerics.checks import Array

Lift = Callable[[ArrayLike], Array]


class StateSpace:
    """The real system s' = A s + B u with the outputs C s + D u, from :meth:`Model.state_space`.

    For a Fourier lift, s lists the real and then the imaginary parts of the lifted state. The
    outputs are the cosines of the angles τ₁x, their sines, and then any velocities. For the
    classical lift they are the variables. An offset becomes a last state, which is always 1.

    The system has no input. B and D are there only because the toolboxes ask for them.

    Attributes:
        sparse: the matrix A in sparse form, which has no limit of its own on its size.
        B: one column of zeros.
        C: the matrix of the outputs.
        D: one column of zeros.
    """

    def __init__(self, matrix: sparse.csr_array, outputs: Array, lift: Lift, parts: int) -> None:
        self.sparse = matrix
        self._lift = lift
        self._parts = parts  # of a lifted state: 2 if it is complex, and 1 if it is real
        self._size = matrix.shape[0]
        self.B = np.zeros((self._size, 1))
        self.C = (outputs[:, None] == np.arange(self._size)).astype(float)
        self.D = np.zeros((len(outputs), 1))

    @cached_property
    def A(self) -> Array:
        """The state matrix, dense."""
        remedy = "Use space.sparse, a reduced model or a lower order"
        checks.within_limit("A dense A", self._size**2, "values", checks.MAX_VALUES, remedy)
        return self.sparse.toarray()

    def initial(self, x0: ArrayLike) -> Array:
        """Lift an initial state of the nonlinear system to the state s at t = 0.

        Args:
            x0: a state or a batch: shape (...) for a scalar field, and (..., d) otherwise.

        Returns:
            The real states s, along a last axis.

        Raises:
            ValueError: if the shape does not fit the field.

        Example:
            >>> import cfl
            >>> space = cfl.fourier(cfl.Field.from_expression("sin(x)"), order=3).state_space()
            >>> print((space.C @ space.initial(1.0)).round(4))  # cos 1 and sin 1
            [0.5403 0.8415]
        """
        y = self._lift(x0)
        parts = [y.real, y.imag] if self._parts == 2 else [y.real]
        constant_states = self._size - self._parts * y.shape[-1]
        return np.concatenate([*parts, np.ones((*y.shape[:-1], constant_states))], axis=-1)

    def __repr__(self) -> str:
        return f"<StateSpace: {self._size:,} states, {len(self.C)} outputs>"


def real_form(
    matrix: sparse.csr_array, offset: Array, lift: Lift, outputs: Array, layout: Layout
) -> StateSpace:
    """The state space of y' = matrix·y + offset, where variable p is read from y[outputs[p]]."""
    is_complex = matrix.dtype.kind == "c"
    if is_complex:
        cosines = outputs[layout.angles]
        sines = cosines + len(offset)
        outputs = np.concatenate([cosines, sines, outputs[layout.velocities]])
        matrix = sparse.block_array([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
        offset = np.concatenate([offset.real, offset.imag])
    if offset.any():
        matrix = sparse.block_array([[matrix, offset[:, None]], [None, sparse.csr_array((1, 1))]])
    matrix = sparse.csr_array(matrix, copy=True)
    matrix.eliminate_zeros()
    return StateSpace(matrix, outputs, lift, parts=2 if is_complex else 1)
