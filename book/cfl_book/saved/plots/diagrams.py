"""Pictures of ideas: the circle, the chain rule's arrows, and a network."""

from collections.abc import Mapping

import numpy as np

import cfl
from cfl import plotting
from cfl.numerics.checks import Array

from ...page import text
from .base import OTHERS, STYLES, Plot, canvas, mark, open_frame, styled

_FAR_OUTSIDE = 9  # a diverging estimate is clipped here, well outside its panel


@styled
def phase_line(field: cfl.Field, stable: float, unstable: float) -> Plot:
    """Draw a scalar field as a graph over the line, and as a flow on the unit circle."""
    figure = canvas(2, height=3.3)
    line, circle = figure.subplots(1, 2, width_ratios=[3, 2])
    plotting.phase_line(line, circle, field, stable, unstable)
    open_frame(line)
    open_frame(circle)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)

    x = np.linspace(-np.pi, np.pi, 201)
    rows = [["stable", text.fixed(stable)], ["unstable", text.fixed(unstable)]]
    table = text.table(["equilibrium", "x"], rows)
    alt = (
        "The graph of g with arrows on its axis, and the same arrows on a circle, meeting at a dot."
    )
    return Plot(figure, {"x": x, "g": field(x)}, [table], alt)


@styled
def lattices(field: cfl.Field, order: int) -> Plot:
    """Draw the chain rule's arrows for **H** and **B**. The states just past the cut are grey."""
    figure = canvas(1, height=5.2)
    top, bottom = figure.subplots(2, 1, height_ratios=[1, 3.4])
    arrows = {
        "H": plotting.wave_lattice(top, field, order),
        "B": plotting.monomial_lattice(bottom, field, order),
    }
    top.set_title("H: the arrows run both ways")
    bottom.set_title("B: the arrows only go up")
    table = text.table(["matrix", "arrows"], [(name, len(ends)) for name, ends in arrows.items()])
    alt = "A row of waves joined by arrows both ways, above a triangle of monomials joined upward."
    return Plot(figure, arrows, [table], alt)


@styled
def network(places: Array, edges: Array, phases: Mapping[str, Array]) -> Plot:
    """Draw a graph whose nodes are dials, each with its hand at the oscillator's phase."""
    figure = canvas(len(phases), height=3.9)
    (axes,) = figure.subplots(1, len(phases), squeeze=False)
    rows = []
    for ax, (title, angles) in zip(axes, phases.items(), strict=True):
        plotting.dials(ax, places, edges, angles)
        ax.set_title(title)
        order_parameter = abs(np.exp(1j * angles).mean())
        rows.append([title, text.fixed(order_parameter)])
    alt = f"A network of {len(places)} dials, drawn once for each time, with a hand at each phase."
    data = {"places": places, "edges": edges, **phases}
    return Plot(figure, data, [text.table(["time", "order parameter"], rows)], alt)


@styled
def escape(t: Array, estimates: Mapping[int, Array], exact: Array, horizon: float) -> Plot:
    """Draw estimates of exp(ix) in the plane, and their moduli."""
    by_label = {f"N = {order}": z for order, z in estimates.items()}
    figure = canvas(2, height=3.9)
    plane, modulus = figure.subplots(1, 2)
    angles = np.linspace(0, 2 * np.pi, 200)
    plane.plot(np.cos(angles), np.sin(angles), color="0.6", linewidth=1)
    plane.set(aspect=1, xlabel="real part", ylabel="imaginary part")
    open_frame(plane)
    plane.plot(exact.real, exact.imag, **STYLES["reference"], linewidth=2.5, label="reference")
    for (label, z), style in zip(by_label.items(), OTHERS, strict=False):
        look = style | {"marker": "", "label": label}
        plane.plot(*np.clip([z.real, z.imag], -_FAR_OUTSIDE, _FAR_OUTSIDE), **look)
        modulus.plot(t, abs(z).clip(max=_FAR_OUTSIDE), **look)
    plane.set(xlim=(-0.7, 1.3), ylim=(0, 2))
    mark(modulus, horizon, "horizon")
    modulus.set(xlabel="time t", ylabel="distance from 0", ylim=(0, 2))
    open_frame(modulus)
    keys, labels = plane.get_legend_handles_labels()
    figure.legend(keys, labels, loc="outside lower center", ncols=5, frameon=False)

    picks = np.linspace(0, len(t) - 1, 5)[1:].astype(int)
    rows = [[label, *map(text.err, abs(z - exact)[picks])] for label, z in by_label.items()]
    table = text.table(["error at time t", *t[picks]], rows)
    alt = "Paths that follow the unit circle and then leave it, more sharply at higher orders."
    data = {"t": t, "reference": exact, **by_label}
    return Plot(figure, data, [table], alt)
