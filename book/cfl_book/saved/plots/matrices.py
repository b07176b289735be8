"""Pictures of matrices."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from cfl import plotting
from cfl.numerics.checks import Array

from ...page import CARLEMAN_FOURIER, text
from .base import STYLES, Plot, canvas, styled

_PATTERNS_WIDTH = 330  # of all panels together, in points
_SMALLEST_ENTRY = 1.3  # in points; a smaller square could not be seen


@styled
def patterns(matrices: Mapping[str, sparse.csr_array]) -> Plot:
    """Draw where the nonzero entries of sparse matrices are."""
    figure = canvas(len(matrices), height=2.8 if len(matrices) > 2 else 3.6)
    (axes,) = figure.subplots(1, len(matrices), squeeze=False)
    panel_width = _PATTERNS_WIDTH / max(len(matrices), 2)
    data = {}
    summary = []
    for ax, (label, matrix) in zip(axes, matrices.items(), strict=True):
        size = matrix.shape[0]
        rows, columns = matrix.nonzero()
        ax.plot(
            columns + 1,
            rows + 1,
            "s",
            color=STYLES.get(label, STYLES[CARLEMAN_FOURIER])["color"],
            markersize=max(_SMALLEST_ENTRY, panel_width / size),
            markeredgewidth=0,
            rasterized=True,
        )
        ax.set(xlim=(0.5, size + 0.5), ylim=(size + 0.5, 0.5), aspect=1, title=label)
        ends = sorted({1, size})
        ax.set(xticks=ends, yticks=ends, xlabel="column")
        data[label] = np.column_stack([rows, columns])
        filled = text.num(100 * len(rows) / size**2) + "%"
        most_in_a_row = np.bincount(rows, minlength=1).max()
        summary.append([label, size, len(rows), filled, most_in_a_row])
    axes[0].set_ylabel("row")
    table = text.table(["matrix", "states", "nonzeros", "filled", "most in a row"], summary)
    return Plot(figure, data, [table], f"Sparsity patterns of matrices: {', '.join(matrices)}.")


@styled
def spectra(eigenvalues: Mapping[str, Array]) -> Plot:
    """Draw the eigenvalues of each lift in the complex plane."""
    figure = canvas(len(eigenvalues), height=3.0)
    (axes,) = figure.subplots(1, len(eigenvalues), squeeze=False, sharex=True, sharey=True)
    rows = []
    for ax, (lift, values) in zip(axes, eigenvalues.items(), strict=True):
        ax.axvline(0, color="0.8", linewidth=0.8)
        dots = STYLES[lift] | {"linestyle": "", "markersize": 4}
        # Rounded, or an axis could stretch to show the rounding error in real parts that are 0.
        ax.plot(values.real.round(9), values.imag.round(9), **dots)
        ax.set(title=lift, xlabel="real part")
        largest = [round(abs(part).max(), 3) for part in (values.real, values.imag)]
        rows.append([lift, *map(text.num, largest)])
    axes[0].set_ylabel("imaginary part")
    table = text.table(["lift", "largest size of a real part", "of an imaginary part"], rows)
    alt = "Eigenvalues of each lift in the complex plane."
    return Plot(figure, dict(eigenvalues), [table], alt)


@styled
def block_matrix(matrix: Array, indices: Array) -> Plot:
    """Draw a small **B** entry by entry, with its blocks, and the monomial of each state."""
    figure = canvas(1, height=5.6)
    plotting.block_matrix(figure.subplots(), matrix, indices)
    degrees = indices.sum(axis=1)
    rows = [
        [degree, (degrees == degree).sum(), np.count_nonzero(matrix[degrees == degree])]
        for degree in np.unique(degrees)
    ]
    table = text.table(["degree", "states", "nonzeros in their rows"], rows)
    alt = "The matrix B as a grid, ruled into blocks by degree. All below the diagonal is empty."
    return Plot(figure, {"matrix": matrix, "indices": indices}, [table], alt)
