"""What the code on the book's pages imports for its figures: each method's look, and diagrams.

Readers paste that code into their own scripts, so these names are public. A figure of results is
drawn in plain matplotlib. Only a picture that illustrates an idea has a function here.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from .fields.field import Field
from .lifts.carleman_fourier import carleman_fourier
from .lifts.conventional import fourier
from .numerics.checks import Array

__all__ = [
    "block_matrix",
    "dials",
    "error_lattice",
    "monomial_lattice",
    "phase_line",
    "style",
    "wave_lattice",
]

# Okabe and Ito's colours, which readers without full colour vision can tell apart.
_BLUE = "#0072B2"
_GREEN = "#009E73"
_GREY = "0.6"

_LOOKS: dict[str, dict[str, object]] = {
    "classical": {"color": "#E69F00", "linestyle": "-."},
    "Carleman-Fourier": {"color": _BLUE, "linestyle": "-"},
    "conventional Fourier": {"color": _GREEN, "linestyle": (0, (4, 1.5))},
    "reference": {"color": "black", "linestyle": ":", "zorder": 5},
    "paper's bound": {"color": "#D55E00", "linestyle": "--"},
    "bound": {"color": "#B4509B", "linestyle": (0, (1, 1)), "linewidth": 2.6},
    "samples": {"color": "0.75", "linestyle": "-", "linewidth": 0.6, "zorder": 1, "label": None},
    "mark": {"color": "0.45", "linestyle": "-", "linewidth": 0.8, "label": None},
}

_ARROW_SPACING = 1.1  # between the arrows of a phase line, in radians
_HALF_ARROW = 0.2  # in radians
_LABEL_CLEARANCE = 13  # between an arrow of a lattice and the middle of a label, in points
_TWO_LINE_CLEARANCE = 22  # the same, for a label with an error beneath it
_ERROR_DECIMALS = 10  # digits past these come from rounding
_DIAL_RADIUS = 0.041  # as a share of the network's width; 36 dials on a ring nearly touch
_ROUND_THE_DIAL = np.linspace(0, 2 * np.pi, 49)
_ON_DIAGONAL = "#F5D9A8"
_OFF_DIAGONAL = "#BFDDF0"


def style(name: str, **changes: object) -> dict[str, Any]:
    """Return the keywords that give a curve its colour, dash and label throughout the book.

    Args:
        name: "classical", "Carleman-Fourier", "conventional Fourier", "reference", "paper's bound",
            or "bound" for any of this book's own. Two more come without a label: "samples" for a
            faint cloud of curves, and "mark" for a line that points out a value.
        changes: Keywords of ``plot`` that are added, or replace those of the look.

    Returns:
        Keywords for ``plot``, ``semilogy``, ``axvline`` and the like.

    Raises:
        ValueError: If the name has no look.

    Example:
        >>> style("classical", marker="o")
        {'label': 'classical', 'color': '#E69F00', 'linestyle': '-.', 'marker': 'o'}
    """
    if name not in _LOOKS:
        raise ValueError(f"{name!r} has no style; choose from {', '.join(_LOOKS)}")
    return {"label": name, **_LOOKS[name], **changes}


def phase_line(line: Axes, circle: Axes, field: Field, stable: float, unstable: float) -> None:
    """Draw a scalar field with two equilibria as a graph, and as a flow on the unit circle.

    Args:
        line: The panel for the graph. Its dots carry labels for a legend.
        circle: The panel for the circle.
        field: A 2π-periodic field.
        stable: Its stable equilibrium, from −π to π.
        unstable: Its unstable one.

    Example:
        >>> from matplotlib.figure import Figure
        >>> line, circle = Figure().subplots(1, 2)
        >>> phase_line(line, circle, Field.from_expression("sin(x)"), np.pi, 0)
    """
    x = np.linspace(-np.pi, np.pi, 201)
    line.axhline(0, color=_GREY, linewidth=1)
    line.plot(x, field(x), "-", color="black")
    line.set(xlabel="phase x", ylabel="speed g(x)", title="on the line")
    line.set_xticks([-np.pi, 0, np.pi], ["−π", "0", "π"])
    circle.plot(np.cos(x), np.sin(x), "-", color=_GREY, linewidth=1)
    circle.set(xlabel="real part of z", ylabel="imaginary part", title="on the circle")
    circle.set(aspect=1, xticks=[-1, 0, 1], yticks=[-1, 0, 1])

    for phase in np.concatenate([_between(stable, unstable), _between(unstable, stable)]):
        step = _HALF_ARROW * np.sign(field(phase))
        _arrow(line, phase - step, phase + step, _BLUE)
        _arrow(circle, np.exp(1j * (phase - step)), np.exp(1j * (phase + step)), _BLUE)
    for label, phase, fill in [("stable", stable, "black"), ("unstable", unstable, "white")]:
        line.plot(phase, 0, "o", color="black", markerfacecolor=fill, ms=7, label=label)
        circle.plot(np.cos(phase), np.sin(phase), "o", color="black", markerfacecolor=fill, ms=7)


def wave_lattice(ax: Axes, field: Field, order: int) -> Array:
    """Draw the waves of the conventional lift in a row, with the arrows of the chain rule.

    An arrow leads from a state to one in its derivative. Those that the truncation drops are grey.

    Args:
        ax: The panel.
        field: A scalar field.
        order: The order of the section. The labels have room up to order 3.

    Returns:
        The wavenumbers at the tail and the head of each arrow, of shape (arrows, 2).

    Example:
        >>> from matplotlib.figure import Figure
        >>> wave_lattice(Figure().subplots(), Field.from_expression("sin(x)"), 1).tolist()
        [[-1, -2], [-1, 0], [1, 2], [1, 0]]
    """
    model = fourier(field, order + 1)
    n = np.append(model.indices[:, 0], 0)  # the constant becomes a last state
    matrix = np.block([[model.matrix.toarray(), model.offset[:, None]], [np.zeros(len(n))]])
    short_labels = {0: "$1$", 1: "$e^{ix}$", -1: "$e^{-ix}$"}
    labels = [short_labels.get(k, f"$e^{{{k}ix}}$") for k in n.tolist()]
    # The arrows are bent, or opposite ones would cover each other.
    arrows = _lattice(ax, matrix, n + 0j, labels, abs(n) <= order, _GREEN, bend=-0.9)
    for text in ax.texts:  # these labels stand close together
        text.set_fontsize("medium")
    ax.set_ylim(-1, 1)
    return n[arrows]


def monomial_lattice(ax: Axes, field: Field, order: int) -> Array:
    """Draw the states of Carleman-Fourier by degree, with the arrows of the chain rule.

    An arrow leads from a state to one in its derivative. Those that the truncation drops are grey.
    The state z₁ᵃz₂ᵇ stands at x = a − b and y = a + b, where more can be drawn over it.

    Args:
        ax: The panel.
        field: A scalar field.
        order: The order of the section. The labels have room up to order 3.

    Returns:
        The exponents at the tail and the head of each arrow, of shape (arrows, 2, 2).

    Example:
        >>> from matplotlib.figure import Figure
        >>> monomial_lattice(Figure().subplots(), Field.from_expression("sin(x)"), 1).shape
        (4, 2, 2)
    """
    model = carleman_fourier(field, order + 1)
    places = _places_by_degree(model.indices)
    labels = [_monomial(exponents) for exponents in model.indices.tolist()]
    arrows = _lattice(ax, model.matrix.toarray(), places, labels, places.imag <= order, _BLUE)
    _mark_the_truncation(ax, order)
    return model.indices[arrows]


def error_lattice(ax: Axes, field: Field, order: int, errors: ArrayLike) -> None:
    """Draw the states of Carleman-Fourier with their errors, and the way that each error takes.

    This is :func:`monomial_lattice` with its arrows turned round: an arrow leads from a state
    down to one whose derivative contains it.

    Args:
        ax: The panel.
        field: A scalar field.
        order: The order of the section. The labels have room up to order 3.
        errors: One for each state of the section, arranged as in ``model.indices``. They are
            written with two digits, and as 0 if they are at the level of rounding.

    Raises:
        ValueError: If there is not one error for each state.

    Example:
        >>> from matplotlib.figure import Figure
        >>> error_lattice(Figure().subplots(), Field.from_expression("sin(x)"), 1, [0.1, 0.1])
    """
    model = carleman_fourier(field, order + 1)
    places = _places_by_degree(model.indices)
    is_kept = places.imag <= order
    sizes = np.asarray(errors, float)
    if sizes.shape != (is_kept.sum(),):
        raise ValueError(
            f"errors must have one number for each of the {is_kept.sum()} states of order {order}, "
            f"but has the shape {sizes.shape}"
        )

    for row, column in _couplings(model.matrix.toarray(), is_kept):
        shade = _BLUE if is_kept[column] else _GREY
        _arrow(ax, places[column], places[row], shade, clearance=_TWO_LINE_CLEARANCE)
    labels = [_monomial(exponents) for exponents in model.indices.tolist()]
    for state, size in enumerate(sizes.tolist()):  # the kept states come first
        labels[state] += f"\n{round(size, _ERROR_DECIMALS):.2g}"
    _write_states(ax, places, labels, is_kept)
    _mark_the_truncation(ax, order)


def block_matrix(ax: Axes, matrix: Array, indices: Array) -> None:
    """Draw a small matrix entry by entry, ruled into blocks by degree.

    Args:
        ax: The panel.
        matrix: A dense Carleman-Fourier matrix. The entries have room up to about nine rows.
        indices: The exponents of each state, as ``model.indices`` has them.

    Example:
        >>> from matplotlib.figure import Figure
        >>> model = carleman_fourier(Field.from_expression("sin(x)"), 2)
        >>> block_matrix(Figure().subplots(), model.matrix.toarray(), model.indices)
    """
    size = len(matrix)
    for row, column in np.argwhere(matrix):
        colour = _ON_DIAGONAL if row == column else _OFF_DIAGONAL
        ax.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, color=colour))
        ax.text(column, row, _complex_number(matrix[row, column]), ha="center", va="center")
    degrees = indices.sum(axis=1)
    for edge in np.flatnonzero(np.diff(degrees)) + 0.5:
        ax.axhline(edge, color="0.3", linewidth=1.2)
        ax.axvline(edge, color="0.3", linewidth=1.2)
    labels = [_monomial(exponents) for exponents in indices.tolist()]
    ax.set_xticks(range(size), labels, size="large")
    ax.set_yticks(range(size), labels, size="large")
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(True)
    ax.set(xlim=(-0.5, size - 0.5), ylim=(size - 0.5, -0.5))
    ax.set(ylabel="the derivative of this state", title="contains this state")


def dials(ax: Axes, places: ArrayLike, edges: ArrayLike, phases: ArrayLike) -> None:
    """Draw a network whose nodes are dials, each with its hand at an oscillator's phase.

    Args:
        ax: The panel.
        places: The position of each node, of shape (nodes, 2).
        edges: The numbers of the two nodes of each link, of shape (links, 2).
        phases: The phase of each node.

    Example:
        >>> from matplotlib.figure import Figure
        >>> dials(Figure().subplots(), [[0, 0], [1, 1]], [[0, 1]], [0.5, 2.0])
    """
    nodes = np.asarray(places, float)
    links = list(nodes[np.asarray(edges, int).reshape(-1, 2)])
    rims = _on_dials(nodes, _ROUND_THE_DIAL[:, None])
    hands = list(np.stack([nodes, _on_dials(nodes, phases)], axis=1))
    ax.add_collection(LineCollection(links, color="0.75", linewidth=0.7, zorder=1))
    ax.fill(rims[..., 0], rims[..., 1], facecolor="white", edgecolor="0.6", ls="-", zorder=2)
    ax.add_collection(LineCollection(hands, color=_BLUE, linewidth=2, zorder=3))
    ax.plot(*nodes.T, "o", color=_BLUE, markersize=4, zorder=3)
    ax.set_aspect(1)
    ax.set_axis_off()


def _on_dials(nodes: Array, phases: ArrayLike) -> Array:
    """Return the point at a phase on the rim of each node's dial, with x and y on the last axis."""
    radius = _DIAL_RADIUS * np.ptp(nodes, axis=0).max()
    return nodes + radius * np.stack([np.cos(phases), np.sin(phases)], axis=-1)


def _between(start: float, end: float) -> Array:
    """Return evenly spaced phases on the arc that runs up from one phase to another."""
    length = (end - start) % (2 * np.pi)
    count = max(1, round(length / _ARROW_SPACING))
    phases = start + length * (np.arange(count) + 0.5) / count
    return np.angle(np.exp(1j * phases))


def _arrow(
    ax: Axes, start: complex, end: complex, colour: str, bend: float = 0, clearance: int = 0
) -> None:
    """Draw an arrow between two points of the complex plane."""
    look = {
        "arrowstyle": "-|>",
        "color": colour,
        "connectionstyle": f"arc3,rad={bend}",
        "shrinkA": clearance,
        "shrinkB": clearance,
        "linewidth": 1.4,
        "mutation_scale": 12,
    }
    ax.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=look)


def _lattice(
    ax: Axes,
    matrix: Array,
    places: Array,
    labels: Sequence[str],
    is_kept: Array,
    colour: str,
    bend: float = 0,
) -> Array:
    """Draw states at complex places, and return the row and the column behind each arrow."""
    arrows = _couplings(matrix, is_kept)
    for source, target in arrows:
        shade = colour if is_kept[target] else _GREY
        _arrow(ax, places[source], places[target], shade, bend, _LABEL_CLEARANCE)
    _write_states(ax, places, labels, is_kept)
    return arrows


def _couplings(matrix: Array, is_kept: Array) -> Array:
    """Return the row and the column of each entry off the diagonal, in the rows that are kept."""
    off_diagonal = ~np.eye(len(matrix), dtype=bool)
    return np.argwhere((matrix != 0) & off_diagonal & is_kept[:, None])


def _write_states(ax: Axes, places: Array, labels: Sequence[str], is_kept: Array) -> None:
    """Write each state's label at its complex place, in a panel without a frame."""
    for place, label, kept in zip(places, labels, is_kept, strict=True):
        shade = "black" if kept else "0.5"
        ax.text(place.real, place.imag, label, ha="center", va="center", size="large", color=shade)
    ax.set(xlim=(places.real.min() - 0.6, places.real.max() + 0.6), xticks=[], yticks=[])
    ax.spines[:].set_visible(False)


def _places_by_degree(indices: Array) -> Array:
    """Return the complex place of each monomial: its wavenumber across, and its degree upward."""
    power_of_z1, power_of_z2 = indices.T
    return power_of_z1 - power_of_z2 + 1j * (power_of_z1 + power_of_z2)


def _mark_the_truncation(ax: Axes, order: int) -> None:
    """Number the degrees of a lattice of monomials, and draw a line above the last that is kept."""
    ax.axhline(order + 0.5, color="0.3", linestyle="--", linewidth=1)
    right_edge = ax.get_xlim()[1]
    ax.text(right_edge, order + 0.5, " truncation", ha="left", va="center", size=10, color="0.3")
    ax.set(ylim=(0.7, order + 1.3), ylabel="degree", yticks=range(1, order + 2))


def _monomial(exponents: Sequence[int]) -> str:
    """Write the monomial with these exponents as TeX, such as z₁²z₂ for (2, 1)."""
    factors = []
    for variable, exponent in enumerate(exponents, start=1):
        if exponent == 1:
            factors.append(f"z_{variable}")
        elif exponent > 1:
            factors.append(f"z_{variable}^{exponent}")
    return f"${''.join(factors)}$"


def _complex_number(z: complex) -> str:
    """Write a complex number of moderate size, without a part that is zero."""
    real = round(z.real, 9)
    imaginary = round(z.imag, 9)
    written = f"{real:.4g}" if real != 0 else ""
    if imaginary != 0:
        multiple = {1.0: "+i", -1.0: "-i"}.get(imaginary, f"{imaginary:+.4g}i")
        written = (written + multiple).removeprefix("+")
    return written.replace("-", "−") or "0"
