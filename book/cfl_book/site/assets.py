"""What the site computes for itself: the front page's picture, Figure 1 and the explorer's data."""

import base64
import json
import zlib
from collections.abc import Mapping
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

import cfl
from cfl.numerics.checks import Array
from cfl.plotting import style
from cfl.solvers.error_measures import CEILING, FLOOR, running_log

from ..page import CARLEMAN_FOURIER, CLASSICAL, compare
from ..page.figures import files, parts
from .dark import darken

# The values that the explorer's controls offer. All its data must fit in a few megabytes.
ORDERS = [1, 2, 4, 6, 8, 10, 14, 20, 30]
OMEGAS = [0, 0.5, 1, 1.5, 2]
PHASES = np.linspace(-np.pi / 2, np.pi / 2, 121)
TIMES = np.linspace(0, 1.5, 121)

# The explorer's data are 16-bit integers, which book/_static/explorer.js reads back.
COLOURS = 256  # an error is stored as its place on a colour scale of this many steps
LOG_FLOOR = np.log10(FLOOR)  # the two ends of that scale
LOG_CEILING = np.log10(CEILING)
PHASE_UNIT = 2**-10  # a phase is stored as a multiple of this, in radians
MAX_PHASE = 15  # far off the plot, yet the difference of two phases still fits in 16 bits
_INT16 = "<i2"

COLOUR_MAP = "viridis"  # of Figure 1 and the explorer


def write(folder: Path) -> None:
    """Write the pictures, each with its dark twin, and the explorer's data."""
    errors = figure_one_data()
    _write_picture(figure_one(errors), folder, "figure1")
    _write_picture(idea(), folder, "idea")
    files.save_arrays(errors, folder, "figure1")
    _write_explorer_data(folder / "explorer")


def _write_picture(figure: Figure, folder: Path, name: str) -> None:
    files.save_picture(figure, folder, name)
    light = (folder / f"{name}.png").read_bytes()
    dark = darken(light, parts.colour_scales(figure))
    (folder / f"{name}-dark.png").write_bytes(dark)


def figure_one_data() -> dict[str, Array]:
    """Compute the paper's Figure 1 at its own settings, whatever the chapters were given."""
    order = 10
    omegas = [0, 1]
    phases = np.linspace(-np.pi / 2, np.pi / 2, 401)
    times = np.linspace(0, 0.5, 101)
    errors = compare.figure_one(order, omegas, phases, times)
    return {"phases": phases, "t": times, "omegas": np.array(omegas), **errors}


@files.in_book_style
def figure_one(data: Mapping[str, Array]) -> Figure:
    """Draw Figure 1: a row for each lift and a column for each ω₁, on one colour scale."""
    figure = Figure()
    figure.set_figheight(6.4)
    axes = figure.subplots(len(compare.LIFTS), len(data["omegas"]), sharex=True, sharey=True)
    for row, lift in zip(axes, compare.LIFTS, strict=True):
        for ax, omega, log_errors in zip(row, data["omegas"], data[lift], strict=True):
            mesh = ax.pcolormesh(data["phases"], data["t"], log_errors.T, rasterized=True)
            mesh.set(cmap=COLOUR_MAP, clim=(LOG_FLOOR, LOG_CEILING))
            ax.set_title(f"{lift}\nω₁ = {omega}")
        row[0].set_ylabel("time t")
    for ax in axes[-1]:
        ax.set_xticks([-np.pi / 2, 0, np.pi / 2], ["−π/2", "0", "π/2"])
        ax.set_xlabel("initial phase θ₀")
    figure.colorbar(mesh, ax=axes, label="log₁₀ of the largest error so far", aspect=40)
    return figure


@files.in_book_style
def idea() -> Figure:
    """Draw the front page's picture: two lifts from a start near the origin, and from afar."""
    order = 10
    field = compare.pair(1)
    times = np.linspace(0, 0.6, 121)
    figure = Figure()
    near, far = figure.subplots(1, 2, sharey=True)
    for ax, x0 in [(near, 0.1), (far, 1.2)]:
        for name in (CLASSICAL, CARLEMAN_FOURIER):
            ax.plot(times, compare.LIFTS[name](field, order).solve(x0, times).x, **style(name))
        ax.plot(times, cfl.reference(field, x0, times).x, **style("reference"))
        ax.set(xlabel="time t", title=f"from x₀ = {x0}")
    near.set(ylabel="state x", ylim=(0, 2.5))  # the classical lift leaves this range
    figure.legend(handles=near.get_lines(), loc="outside lower center", ncols=3)
    return figure


def _write_explorer_data(folder: Path) -> None:
    """Write one file on the grid, and one for each order and frequency, to load on demand."""
    folder.mkdir(parents=True, exist_ok=True)
    palette = matplotlib.colormaps[COLOUR_MAP](np.arange(COLOURS), bytes=True)
    grid = {
        "orders": ORDERS,
        "omegas": OMEGAS,
        "phases": PHASES.tolist(),
        "times": TIMES.tolist(),
        "phaseUnit": PHASE_UNIT,
        "range": [LOG_FLOOR, LOG_CEILING],
        "lifts": [{"name": name, "color": style(name)["color"]} for name in compare.LIFTS],
        "palette": palette.tolist(),
    }
    _write_as_script(folder, "grid", grid)
    for omega in OMEGAS:
        exact = cfl.reference(compare.pair(omega), PHASES, TIMES)
        for order in ORDERS:
            _write_as_script(folder, f"{order}_{omega}", _compress(_planes(order, omega, exact)))


def _planes(order: int, omega: float, exact: cfl.Solution) -> Array:
    """Return arrays of phases × times: each lift's error, each lift's phase, and the true phase."""
    field = compare.pair(omega)
    colours = []
    phases = []
    for name in compare.LIFTS:
        solution, error = compare.measured(name, field, order, PHASES, TIMES, exact)
        above_floor = running_log(error) - LOG_FLOOR
        colours.append((COLOURS - 1) * above_floor / (LOG_CEILING - LOG_FLOOR))
        phases.append(solution.x)
    phases.append(exact.x)
    clipped = np.clip(np.nan_to_num(phases, nan=MAX_PHASE), -MAX_PHASE, MAX_PHASE)
    return np.rint([*colours, *(clipped / PHASE_UNIT)]).astype(_INT16)


def _compress(planes: Array) -> str:
    """Encode the changes from each time to the next, which are small and so compress well."""
    changes = np.diff(planes, axis=-1, prepend=0).astype(_INT16)
    return base64.b64encode(zlib.compress(changes.tobytes())).decode()


def _write_as_script(folder: Path, key: str, value: object) -> None:
    """Write data as a script. A page that is opened from file:// may load that, but not fetch."""
    script = f"(window.cflData ??= {{}})[{json.dumps(key)}] = {json.dumps(value)};\n"
    (folder / f"{key}.js").write_text(script)
