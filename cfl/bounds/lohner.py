"""Carrying a set of errors through many linear maps, without letting it swell: Lohner's method.

A box that is turned, and wrapped in a new box along the old axes, grows at every step, even if the
map only rotates, so we turn the axes along with the set. The errors are stored as

    { Q η : |η_i| ≤ e_i },

with Q orthogonal. After a map J, the new axes are the orthogonal factor of JQ, with its longest
edge first. That edge is then wrapped without any loss, and the others with little.
"""

from typing import NamedTuple

import numpy as np

from ..numerics.checks import EPSILON, Array


class TurnedBoxes(NamedTuple):
    """One such set for each member of a batch.

    Attributes:
        axes: Q, of shape (batch, d, d).
        radii: e, of shape (batch, d).
    """

    axes: Array
    radii: Array

    @staticmethod
    def upright(radii: Array) -> "TurnedBoxes":
        """Boxes along the axes of the variables."""
        return TurnedBoxes(np.tile(np.eye(radii.shape[1]), (len(radii), 1, 1)), radii)

    @property
    def edges(self) -> Array:
        """Half of each edge of the box, as a column: (batch, d, d)."""
        return self.axes * self.radii[:, None, :]

    @property
    def half_widths(self) -> Array:
        """The largest error in each variable, (batch, d)."""
        return abs(self.edges).sum(axis=2)

    def mapped(self, jacobians: Array, added: Array) -> "TurnedBoxes":
        """Sets that contain J·error + w, for every error in these and every |w| ≤ ``added``.

        The new radii are |Q_newᵀ J Q|·e + |Q_newᵀ|·added.
        """
        images = jacobians @ self.axes
        lengths = np.sqrt((images * images).sum(axis=1)) * self.radii
        longest_first = np.argsort(-lengths, axis=1, kind="stable")
        axes = np.linalg.qr(np.take_along_axis(images, longest_first[:, None, :], axis=2)).Q

        to_new_axes = axes.swapaxes(1, 2)
        radii = abs(to_new_axes @ images) @ self.radii[..., None]
        radii += abs(to_new_axes) @ added[..., None]
        not_quite_orthogonal = 1 + 8 * self.radii.shape[1] * EPSILON
        return TurnedBoxes(axes, radii[..., 0] * not_quite_orthogonal)

    def selected(self, rows: Array) -> "TurnedBoxes":
        """Some members of the batch."""
        return TurnedBoxes(self.axes[rows], self.radii[rows])
