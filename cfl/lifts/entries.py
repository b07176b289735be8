"""The entries of a lift's matrix, and their assembly."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..fields.moves import Moves
from ..numerics.batches import concatenated
from ..numerics.checks import EPSILON, Array

_CANCELLED = 4 * EPSILON  # of the terms of a sum: what rounding leaves of an exact zero
_FEW_PRODUCTS = 2_000  # measured: up to this many, making a sparse matrix costs more than it saves


class Entries(NamedTuple):
    """Some entries of a sparse matrix."""

    rows: Array
    columns: Array
    values: Array

    def sent(self, coefficients: Array, size: int) -> Array:
        """Send the coefficients of the rows' states along the entries, to ``size`` columns.

        That is the product of the transposed matrix with ``coefficients``, (rows, sums).
        """
        if len(self.values) * coefficients.shape[1] > _FEW_PRODUCTS:
            shape = (size, len(coefficients))
            return sparse.coo_array((self.values, (self.columns, self.rows)), shape) @ coefficients
        product = np.zeros((size, coefficients.shape[1]), complex)
        np.add.at(product, self.columns, self.values[:, None] * coefficients[self.rows])
        return product


def diagonal(values: Array) -> Entries:
    """The entries of a diagonal matrix."""
    every = np.arange(len(values))
    return Entries(every, every, values)


def assemble(parts: list[Entries], size: int) -> sparse.csr_array:
    """A square matrix, with repeated entries summed and no stored zeros."""
    entries = concatenated(parts)
    matrix = sparse.csr_array((entries.values, (entries.rows, entries.columns)), (size, size))
    matrix.eliminate_zeros()
    return matrix


def chain_rule(net: Array, rates: Array) -> Array:
    """The entries n·f of a Fourier lift, for net indices n (rows) and rates f (columns).

    A sum that cancels to rounding is made exactly zero. Otherwise the sparsity pattern, and with
    it the states of the reduced model, would depend on the BLAS.
    """
    values = net @ rates
    if net.shape[1] > 1:
        values[abs(values) <= abs(net) @ (_CANCELLED * abs(rates))] = 0
    return values


def free_rates(net: Array, moves: Moves) -> Array:
    """The diagonal of a Fourier lift. A common rotation cancels in it without any loss.

    What is left of 0.7 − 0.2 − 0.5 is made zero, but only if it is rounding beside the coupling
    too: a small difference of two huge frequencies is meant.
    """
    values = net @ moves.diagonal.real + 1j * moves.turning(net)
    sizes = np.minimum(abs(moves.diagonal), abs(moves.rates).sum(axis=1))
    values[abs(values) <= abs(net) @ (_CANCELLED * sizes)] = 0
    return values
