"""Vector fields as finite Fourier series, (1.2) and (4.2)."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import checks
from ..numerics.checks import Array
from . import sampling
from .dynamics import Dynamics
from .formulas.expansion import expand
from .layout import Layout
from .maclaurin import taylor
from .mode_table import ModeTable, checked_table, tabulate
from .networks.network import Network


class Field:
    """A real field g(x) = Σ g_α exp(i (τ₁α₁ + … + τ_L α_L)·x) on d variables.

    Make one with a ``from_`` method or with :func:`kuramoto`, and call it to evaluate g.

    Attributes:
        dimension: the number d. A field with d = 1 is scalar, and its states are plain numbers.
        frequencies: τ, of shape (L,).
        constant: the constant term g₀, of shape (d,).
        modes: the other modes α = (α₁, …, α_L), one in each row, of shape (M, L·d).
            A forced field has one more column for each rate. A velocity's column gives its power.
        coefficients: their coefficients g_α, of shape (M, d).
        nodes: for a network, the labels of its nodes, one for each variable, which are
            0 … d − 1 if it has no labels. For any other field it is None.

    Example:
        >>> import cfl
        >>> cfl.Field.from_expression("1 + sin(2*x)")
        <Field: dimension 1, frequencies [1.0], 2 modes and a constant>
    """

    def __init__(self, dynamics: Dynamics | Array, *table: Array) -> None:
        if not isinstance(dynamics, Dynamics):
            # Programs written for release 0.1.0 may call Field(constant, modes, coefficients, τ).
            constant = dynamics
            modes, coefficients, frequencies = table
            dynamics = ModeTable(constant, modes, coefficients, Layout(len(constant), frequencies))
        self.dynamics = dynamics
        self.dimension = dynamics.layout.dimension
        self.frequencies = dynamics.layout.frequencies
        self.constant = dynamics.constant[: self.dimension]

    @staticmethod
    def from_coefficients(
        coefficients: Mapping[Any, ArrayLike], *, frequencies: ArrayLike = (1,)
    ) -> Field:
        """Make the field with the given Fourier coefficients.

        Args:
            coefficients: maps each mode to its coefficient. A key is an integer n, or a tuple
                (α₁, …, α_L) of L·d integers. A value is a number, or d numbers. Opposite modes
                must have conjugate coefficients.
            frequencies: the fundamental frequencies τ₁, …, τ_L.

        Returns:
            The :class:`Field`.

        Raises:
            ValueError: if the field is not real, or the keys and values do not fit each other.

        Example:
            >>> import cfl
            >>> field = cfl.Field.from_coefficients({0: 1, 2: -0.5j, -2: 0.5j})  # 1 + sin 2x
            >>> print(field(0.3).round(4))
            1.5646
        """
        tau = checks.frequencies(frequencies)
        return Field(tabulate(*checked_table(coefficients, len(tau)), tau))

    @staticmethod
    def from_expression(
        expression: str | Sequence[str],
        *,
        frequencies: ArrayLike = (1,),
        variables: str | Sequence[str] | None = None,
        constants: Mapping[str, float] | None = None,
    ) -> Field:
        """Make the field of a formula, or of one formula for each variable.

        Each variable is an *angle*, which stands only inside sines and cosines, or a *velocity*,
        in which the field is affine. The time ``t`` may stand inside them at any rate. Sums,
        products and whole powers of sines and cosines are expanded exactly.

        A scalar formula with one frequency and no ``t`` may be any analytic periodic one, such as
        ``1/(2 - cos(x))``. It is then treated as :meth:`from_function` treats a callable.

        Args:
            expression: the right side of x' = g(x). The text is checked against an allow-list,
                and never run as Python. A SymPy expression is read as the text that it prints.
            frequencies: the fundamental frequencies. Every angle's wavenumber must be a whole
                combination of them.
            variables: a name for each formula's variable. The default is ``x`` for one formula,
                and ``x1``, ``x2``, … for several.
            constants: gives names to numbers.

        Returns:
            The :class:`Field`.

        Raises:
            ValueError: if a formula cannot be read, or its field is not of this kind.

        Example:
            >>> import cfl
            >>> pendulum = cfl.Field.from_expression(
            ...     ["v", "-friction*v - sin(theta)"],
            ...     variables=["theta", "v"],
            ...     constants={"friction": 0.2},
            ... )
            >>> print(pendulum([0, 1]))
            [ 1.  -0.2]
        """
        return Field(expand(expression, checks.frequencies(frequencies), variables, constants))

    @staticmethod
    def from_function(g: Callable[..., Any]) -> Field:
        """Make the scalar field of an analytic 2π-periodic function, by FFT.

        The series is truncated where its coefficients reach rounding level. Every result and bound
        then concerns the truncated series: the dropped tail is estimated from the samples to be
        negligible, not proved to be. The fit is checked at 65,536 evenly spaced points. What can
        still be missed is a spike that fits between two of them, 1e-4 apart, or a detail below
        1e-11 of the field's peak-to-peak size.

        Args:
            g: takes x, as an array or as one number, and returns g(x).

        Returns:
            The :class:`Field`.

        Raises:
            ValueError: if g is not real, periodic and smooth.

        Example:
            >>> import cfl
            >>> import numpy as np
            >>> field = cfl.Field.from_function(lambda x: np.exp(np.cos(x)))
            >>> print(field.constant.round(4))
            [1.2661]
        """
        if not callable(g):
            raise TypeError("g must be callable; for text, use Field.from_expression")
        coefficients, origin = sampling.fit(g, "g")
        return Field(tabulate(*checked_table(coefficients, 1), np.ones(1), origin))

    @property
    def modes(self) -> Array:
        return self.dynamics.table.modes

    @property
    def coefficients(self) -> Array:
        return self.dynamics.table.coefficients[:, : self.dimension]

    @property
    def nodes(self) -> list[Hashable] | None:
        if not isinstance(self.dynamics, Network):
            return None
        return list(self.dynamics.wiring.labels or range(self.dimension))

    def __call__(self, x: ArrayLike, t: float = 0.0) -> Array:
        """Evaluate the field.

        Args:
            x: a state or a batch: shape (...) for a scalar field, and (..., d) otherwise.
            t: the time, which matters only to a forced field.

        Returns:
            g(x), of the shape of ``x``.

        Raises:
            ValueError: if ``x`` is not finite, or its shape does not fit the field.

        Example:
            >>> import cfl
            >>> print(cfl.Field.from_expression("cos(x - t)")([0, 1], t=1).round(4))
            [0.5403 1.    ]
        """
        layout = self.dynamics.layout
        points = checks.states(x, self.dimension, "x")
        states = layout.with_time(points.reshape(-1, self.dimension))
        if layout.forcing_rates:
            states[:, -1] = checks.number("t", t)
        values = self.constant + self.dynamics.varying(states)[:, : self.dimension]
        return values.reshape(points.shape)[()]

    def __repr__(self) -> str:
        layout = self.dynamics.layout
        parts = [
            f"dimension {self.dimension}",
            f"frequencies {self.frequencies.tolist()}",
            f"{self.dynamics.mode_count} modes and a constant",
        ]
        if layout.velocities:
            parts.append(f"velocities {[layout.names[p] for p in layout.velocities]}")
        if layout.forcing_rates:
            rates = [float(f"{rate:.13g}") for rate in layout.forcing_rates]
            parts.append(f"forced at the rates {rates}")
        if isinstance(self.dynamics, Network):
            parts.append(self.dynamics.wiring.describe())
        return f"<Field: {', '.join(parts)}>"

    def maclaurin(self, degree: int) -> Array:
        """Find the Maclaurin coefficients (1.4) of a scalar field.

        High ones depend on Fourier modes below rounding level. They are computed from the formula
        if there is one.

        Args:
            degree: the highest power of x.

        Returns:
            The coefficients c₀ … c_degree.

        Raises:
            ValueError: if the field has several variables, or is forced.

        Warns:
            RoundingWarning: names the degree from which they are no longer good to six digits.

        Example:
            >>> import cfl
            >>> print(cfl.Field.from_expression("1 + sin(2*x)").maclaurin(3).round(4))
            [ 1.      2.      0.     -1.3333]
        """
        degree = checks.whole("degree", degree, low=0)
        if self.dynamics.state_size > 1:
            raise ValueError(
                "maclaurin needs a scalar field without t; cfl.carleman expands others"
            )
        return taylor(self.dynamics, np.arange(degree + 1)[:, None])[:, 0]


def require_field(field: object) -> None:
    """Refuse anything but a Field, and say how to make one."""
    if not isinstance(field, Field):
        raise TypeError(
            f"field must be a cfl.Field, not {type(field).__name__}; "
            "make one with cfl.Field.from_expression"
        )
