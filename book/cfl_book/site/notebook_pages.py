"""What a notebook's plain outputs become on the website: figures for both themes."""

import base64
import html
import json
import re
from pathlib import Path
from typing import NamedTuple

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from ..page.figures import notes
from .dark import darken


class _Picture(NamedTuple):
    """An image among a notebook's outputs, with what its caption noted about it."""

    png: bytes
    width: int  # on the page, in pixels; the file has twice as many, for a dense screen
    height: int
    alt: str
    colour_scales: list[list[float]]  # as ``darken`` takes them


def adapt(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Make each image of a notebook's page a captioned figure."""
    source = Path(app.env.doc2path(page))
    if source.suffix != ".ipynb":
        return
    pictures = _read_pictures(source)
    images = list(tree.findall(nodes.image))
    if len(images) != len(pictures):
        raise ExtensionError(f"{source.name} shows an image without page.caption")
    for image, picture in zip(images, pictures, strict=True):
        _replace_by_figure(image, picture, Path(app.outdir, "_images"))


def _read_pictures(notebook: Path) -> list[_Picture]:
    """Return the images of a notebook that have a caption, in their order."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    notes.move_to_pictures(cells)  # as a run does, but JupyterLab does not
    pictures = []
    for cell in cells:
        for output in cell.get("outputs", ()):
            noted = output.get("metadata", {}).get("image/png", {})
            if "alt" in noted:
                picture = _Picture(
                    png=base64.b64decode("".join(output["data"]["image/png"])),
                    width=noted["width"],
                    height=noted["height"],
                    alt=noted["alt"],
                    colour_scales=noted.get("colour_scales", []),
                )
                pictures.append(picture)
    return pictures


def _replace_by_figure(image: nodes.image, picture: _Picture, folder: Path) -> None:
    """Join an image, its dark twin and its caption."""
    caption = _caption_after(image)
    caption.parent.remove(caption)
    figure = nodes.figure(ids=caption["ids"])
    image.parent[image.parent.index(image)] = figure

    stem = Path(image["uri"]).stem
    dark = picture._replace(png=darken(picture.png, picture.colour_scales))
    figure += _linked_image(picture, folder / f"{stem}.png", theme="light")
    figure += _linked_image(dark, folder / f"{stem}-dark.png", theme="dark")
    figure += nodes.caption("", "", *caption.children)


def _caption_after(image: nodes.image) -> nodes.paragraph:
    """Return the next paragraph that opens with a figure's number. It is in the following cell."""
    paragraphs = image.findall(nodes.paragraph, ascend=True)
    return next(found for found in paragraphs if re.match(r"Figure \w+\. ", found.astext()))


def _linked_image(picture: _Picture, path: Path, theme: str) -> nodes.raw:
    """Write a picture, and return the HTML that shows it in one theme and links to its file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(picture.png)
    address = f"../_images/{path.name}"
    image = (
        f'<img class="only-{theme}" src="{address}" alt="{html.escape(picture.alt)}" '
        f'width="{picture.width}" height="{picture.height}">'
    )
    return nodes.raw("", f'<a href="{address}">{image}</a>', format="html")
