"""What a figure really holds, as text that nbval can compare: it ignores images.

Everything is read from the figure's artists. A few points of each are written, with their range
and their mean, so that a change anywhere shows. Colours, dashes and fonts are left out.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator
from matplotlib.collections import (
    Collection,
    LineCollection,
    PathCollection,
    PolyCollection,
    QuadMesh,
)
from matplotlib.colors import LogNorm
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.quiver import Quiver
from matplotlib.text import Annotation, Text
from matplotlib.ticker import FixedFormatter, FixedLocator, FuncFormatter
from matplotlib.transforms import Transform
from numpy.typing import ArrayLike

from cfl.numerics.checks import Array

from ..text import UNDEFINED
from . import scales
from .parts import label_of, panels
from .scales import Scale

UNREAD = "not read"  # marks an artist of a kind that this module does not know

# Where along a curve its points are written. Uneven, so as not to fall on a symmetry's zeros.
_SAMPLES = np.array([0, 0.23, 0.47, 0.79, 1])
_MOST_LISTED = 3  # more curves in a row than this, without a label, are described as one cloud
_FRACTIONS = scales.Linear(step=0.01)  # for a position that is not given in data units
_COLOUR_DIGITS = 2

Lines = Iterator[str]
Drawn = TypeVar("Drawn", bound=Artist)


class _Plane(NamedTuple):
    """The scales of a point's two coordinates."""

    x: Scale
    y: Scale

    def write(self, point: Sequence[float]) -> str:
        x, y = point
        return f"({self.x.write(x)}, {self.y.write(y)})"


def describe(figure: Figure) -> str:
    """Return a figure's labels, scales, limits, legends and data, as plain text."""
    lines = [f"Text {_quoted(text)}" for text in _written(figure.texts)]
    for number, ax in enumerate(panels(figure), start=1):
        titles = [ax.get_title(side) for side in ("left", "center", "right")]
        lines.append(f"Panel {number} {_quoted(' '.join(titles))}".rstrip())
        lines += _indented(_panel(ax))
    lines += map(_legend, figure.legends)
    return "\n".join(lines)


def _panel(ax: Axes) -> Lines:
    yield from _axis("x", ax.xaxis, ax.get_autoscalex_on())
    yield from _axis("y", ax.yaxis, ax.get_autoscaley_on())
    for _, alike in groupby(_visible(ax.lines), key=_cloud_of):
        yield from _lines(ax, list(alike))
    for collection in _visible(ax.collections):
        yield from _collection(ax, collection)
    for image in _visible(ax.images):
        yield from _image(ax, image)
    for _, patches in groupby(_visible(ax.patches), key=type):
        yield from _patches(ax, list(patches))
    for text in _visible(ax.texts):
        yield from _text(ax, text)
    for other in _visible([*ax.artists, *ax.tables]):
        yield _legend(other) if isinstance(other, Legend) else _unread(other)
    if legend := ax.get_legend():
        yield _legend(legend)


# Axes


def _scale(axis: Axis, is_automatic: bool) -> Scale:
    is_log = axis.get_scale() == "log"
    if is_automatic:
        low, high = axis.get_data_interval()
        return scales.automatic(low, high, is_log)
    low, high = sorted(axis.get_view_interval())
    return scales.between(low, high, is_log)


def _plane(ax: Axes, transform: Transform | None = None) -> _Plane:
    """Return the scales for points in a panel's data units, or for those that a transform takes."""
    in_data = transform is None or transform == ax.transData
    x_in_data = in_data or transform == ax.get_xaxis_transform()
    y_in_data = in_data or transform == ax.get_yaxis_transform()
    return _Plane(
        x=_scale(ax.xaxis, ax.get_autoscalex_on()) if x_in_data else _FRACTIONS,
        y=_scale(ax.yaxis, ax.get_autoscaley_on()) if y_in_data else _FRACTIONS,
    )


def _axis(name: str, axis: Axis, is_automatic: bool) -> Lines:
    facts = [axis.get_scale()]
    if not is_automatic:
        low, high = sorted(axis.get_view_interval())
        facts.append(_limits(low, high, is_log=axis.get_scale() == "log"))
    if axis.get_inverted():
        facts.append("reversed")
    yield f"{name} axis {_quoted(axis.label.get_text())}".rstrip() + ": " + ", ".join(facts)

    locator = axis.get_major_locator()
    formatter = axis.get_major_formatter()
    has_own_labels = isinstance(formatter, FixedFormatter | FuncFormatter)
    if isinstance(locator, StrCategoryLocator) or (
        isinstance(locator, FixedLocator) and has_own_labels
    ):
        places = list(locator())
        scale = _scale(axis, is_automatic)
        for place, label in zip(places, formatter.format_ticks(places), strict=True):
            yield f"  {_quoted(label)} at {scale.write(place)}"


def _limits(low: float, high: float, is_log: bool) -> str:
    """Write limits coarsely, since code may set one and leave the other to matplotlib."""
    if is_log:
        low, high = 10 ** np.round(np.log10([low, high]))
        return f"about {low:g} to {high:g}"
    scale = scales.Linear(scales.Linear.step_for(low, high, digits=2), -np.inf, np.inf)
    return f"{scale.write(low)} to {scale.write(high)}"


# Artists


def _cloud_of(line: Line2D) -> object:
    """Return a key that is equal for lines that could form one cloud: unlabelled and alike."""
    is_curve = line.axes and line.get_transform() == line.axes.transData
    if label_of(line) or not is_curve:
        return line
    return len(np.asarray(line.get_xydata()))


def _lines(ax: Axes, lines: Sequence[Line2D]) -> Lines:
    if len(lines) > _MOST_LISTED:
        paths = [np.asarray(line.get_xydata()) for line in lines]
        yield from _paths(f"{len(lines)} curves", paths, _plane(ax))
        return
    for line in lines:
        yield from _line(ax, line)


def _line(ax: Axes, line: Line2D) -> Lines:
    points = np.asarray(line.get_xydata())
    transform = line.get_transform()
    plane = _plane(ax, transform)
    if transform == ax.get_xaxis_transform():
        yield f"{_named('Vertical line', line)} at {plane.x.write(points[0, 0])}"
    elif transform == ax.get_yaxis_transform():
        yield f"{_named('Horizontal line', line)} at {plane.y.write(points[0, 1])}"
    elif line.get_linestyle() == "None":
        yield from _points(_named("Dots", line), _in_order(points, plane), plane)
    else:
        yield from _points(_named("Curve", line), points, plane)


def _collection(ax: Axes, collection: Collection) -> Lines:
    plane = _plane(ax)
    if isinstance(collection, QuadMesh):
        corners = np.asarray(collection.get_coordinates())
        yield f"Map from {plane.write(corners[0, 0])} to {plane.write(corners[-1, -1])}"
    elif isinstance(collection, ContourSet):
        # Which points a contour has depends on rounding, but their range does not.
        points = np.concatenate([_vertices(path) for path in collection.get_paths()])
        yield "Contours"
        yield from _indented(_ranges(points, plane))
    elif isinstance(collection, Quiver):
        yield from _points("Arrows", _floats(collection.get_offsets()), plane)
        components = np.column_stack([collection.U, collection.V])
        scale = scales.automatic(0, np.nanmax(abs(components)), is_log=False)
        yield from _points("Their components", components, _Plane(scale, scale))
    elif isinstance(collection, PathCollection):
        points = _in_order(_floats(collection.get_offsets()), plane)
        yield from _points(_named("Dots", collection), points, plane)
    elif isinstance(collection, LineCollection | PolyCollection):
        kind = "Segments" if isinstance(collection, LineCollection) else "Shading"
        paths = [_vertices(path) for path in collection.get_paths()]
        yield from _paths(_named(kind, collection), paths, _plane(ax, collection.get_transform()))
    else:
        yield _unread(collection)
    if collection.get_array() is not None:
        yield from _indented(_colours(collection))


def _image(ax: Axes, image: AxesImage) -> Lines:
    left, right, bottom, top = image.get_extent()
    first, last = (top, bottom) if image.origin == "upper" else (bottom, top)
    plane = _plane(ax)
    yield f"Map from {plane.write((left, first))} to {plane.write((right, last))}"
    yield from _indented(_colours(image))


def _colours(artist: Collection | AxesImage) -> Lines:
    """Describe the numbers that an artist's colours stand for."""
    values = _floats(artist.get_array())
    low, high = artist.get_clim()
    if low is None or high is None:  # there is nothing to colour
        return
    is_log = isinstance(artist.norm, LogNorm)
    scale = scales.between(low, high, is_log, _COLOUR_DIGITS)
    kind = "log" if is_log else "linear"
    yield f"colours {artist.get_cmap().name}: {kind}, {scale.write(low)} to {scale.write(high)}"
    if bar := artist.colorbar:
        yield f"colour bar {_quoted(bar.ax.get_xlabel() + bar.ax.get_ylabel())}".rstrip()
    if values.ndim == 1:  # those of dots, whose order means nothing
        values = np.sort(values)[None, :]
    rows = values.reshape(len(values), -1)
    yield f"{rows.shape[0]} rows of {rows.shape[1]} values"
    yield from _columns([map(scale.write, _sampled(row)) for row in _sampled(rows)])
    yield _range("values", rows, scale)


def _patches(ax: Axes, patches: Sequence[Patch]) -> Lines:
    """Describe patches of one kind, such as the bars of a histogram."""
    first = patches[0]
    if isinstance(first, FancyArrowPatch):  # its path is known only in pixels; use annotate
        yield _unread(first)
        return
    outlines = [_outline(patch) for patch in patches]
    heading = _named(f"{len(patches)} × {type(first).__name__}", first)
    yield from _paths(heading, outlines, _plane(ax, first.get_data_transform()))


def _outline(patch: Patch) -> Array:
    """Return the vertices of a free shape, or two opposite corners of a regular one."""
    path = patch.get_path().transformed(patch.get_patch_transform())
    if isinstance(patch, Polygon | PathPatch):
        return _vertices(path)
    return np.asarray(path.get_extents().get_points())


def _text(ax: Axes, text: Text) -> Lines:
    if not isinstance(text, Annotation):
        place = _plane(ax, text.get_transform()).write(text.get_unitless_position())
        yield f"Text {_quoted(text.get_text())} at {place}"
        return
    tip = _annotation_plane(ax, text.xycoords).write(text.xy)
    if text.arrow_patch is None:
        yield f"Text {_quoted(text.get_text())} at {tip}"
    else:
        tail = _annotation_plane(ax, text.anncoords).write(text.xyann)
        yield f"Arrow {_quoted(text.get_text())}".rstrip() + f" from {tail} to {tip}"


def _annotation_plane(ax: Axes, coordinates: object) -> _Plane:
    if isinstance(coordinates, Transform):
        return _plane(ax, coordinates)
    x_kind, y_kind = coordinates if isinstance(coordinates, tuple) else (coordinates, coordinates)
    data = _plane(ax)
    return _Plane(
        x=data.x if x_kind == "data" else _FRACTIONS,
        y=data.y if y_kind == "data" else _FRACTIONS,
    )


def _legend(legend: Legend) -> str:
    return "Legend " + ", ".join(map(_quoted, _written([legend.get_title(), *legend.get_texts()])))


def _unread(artist: Artist) -> str:
    return f"{type(artist).__name__}, {UNREAD}"


# Numbers


def _points(heading: str, points: Array, plane: _Plane) -> Lines:
    """Describe points of shape (count, 2) by a few of them, and by the range of all."""
    if len(points) == 1:
        yield f"{heading} at {plane.write(points[0])}"
        return
    yield f"{heading}, {len(points)} points"
    yield from _indented(_some_points(points, plane))
    if len(points) > len(_SAMPLES):
        yield from _indented(_ranges(points, plane))


def _paths(heading: str, paths: Sequence[Array], plane: _Plane) -> Lines:
    """Describe several paths by a few points of the first, and by the range of all."""
    if len(paths) == 1:
        yield from _points(heading, paths[0], plane)
    elif paths:
        points = np.concatenate(paths)
        yield f"{heading}, {len(points)} points in all, starting with"
        yield from _indented(_some_points(paths[0], plane))
        yield from _indented(_ranges(points, plane))


def _some_points(points: Array, plane: _Plane) -> Lines:
    x, y = _sampled(points).T
    yield from _columns([["x", *map(plane.x.write, x)], ["y", *map(plane.y.write, y)]])


def _ranges(points: Array, plane: _Plane) -> Lines:
    x, y = points.T
    yield _range("x", x, plane.x)
    yield _range("y", y, plane.y)


def _range(name: str, values: Array, scale: Scale) -> str:
    drawn = values[~np.isnan(values)]
    if drawn.size == 0:
        return f"{name} {UNDEFINED}"
    ends = f"{scale.write(drawn.min())} to {scale.write(drawn.max())}"
    return f"{name} {ends}, mean {scale.write(scale.mean(drawn))}"


def _sampled(rows: Array) -> Array:
    if len(rows) <= len(_SAMPLES):
        return rows
    return rows[np.rint(_SAMPLES * (len(rows) - 1)).astype(int)]


def _in_order(points: Array, plane: _Plane) -> Array:
    """Sort loose points as they are written: their own order, as of eigenvalues, may vary."""
    x, y = points.T
    return points[np.lexsort([plane.y.rounded(y), plane.x.rounded(x)])]


def _vertices(path: Path) -> Array:
    vertices = _floats(path.vertices).reshape(-1, 2)
    if path.codes is None:
        return vertices
    return vertices[np.asarray(path.codes) != Path.CLOSEPOLY]  # such a vertex may hold anything


def _floats(values: ArrayLike | None) -> Array:
    """Return values as floats, with NaN for those that are masked."""
    return np.ma.filled(np.ma.asarray(values, float), np.nan)


# Text


def _visible(artists: Iterable[Drawn]) -> list[Drawn]:
    return [artist for artist in artists if artist.get_visible()]


def _written(texts: Iterable[Text]) -> list[str]:
    return [text.get_text() for text in _visible(texts) if text.get_text()]


def _quoted(text: str) -> str:
    """Put a label in quotes, on one line. No label gives no quotes."""
    words = " ".join(text.split())
    return f'"{words}"' if words else ""


def _named(kind: str, artist: Artist) -> str:
    return f"{kind} {_quoted(label_of(artist))}".rstrip()


def _columns(rows: Iterable[Iterable[str]]) -> Lines:
    """Align rows of words."""
    table = [list(row) for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        yield " ".join(word.ljust(width) for word, width in zip(row, widths, strict=True)).rstrip()


def _indented(lines: Iterable[str]) -> Lines:
    return (f"  {line}" for line in lines)
