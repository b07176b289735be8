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

    # Each image links to its full size, for a reader on a small screen.
    light = Path(image["uri"])
    image["alt"] = picture.alt
    image["classes"] = ["only-light"]
    for size in ("width", "height"):  # those for JupyterLab; the site's style sheets set their own
        image.attributes.pop(size, None)
    figure += nodes.reference("", "", image, internal=True, refuri=f"../_images/{light.name}")
    figure += _dark_twin(picture, folder / f"{light.stem}-dark.png")
    figure += nodes.caption("", "", *caption.children)


def _caption_after(image: nodes.image) -> nodes.paragraph:
    """Return the next paragraph that opens with a figure's number. It is in the following cell."""
    paragraphs = image.findall(nodes.paragraph, ascend=True)
    return next(found for found in paragraphs if re.match(r"Figure \w+\. ", found.astext()))


def _dark_twin(picture: _Picture, path: Path) -> nodes.raw:
    """Write a picture's twin for the dark theme, and return the HTML that shows it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(darken(picture.png, picture.colour_scales))
    address = f"../_images/{path.name}"
    image = f'<img class="only-dark" src="{address}" alt="{html.escape(picture.alt)}">'
    return nodes.raw("", f'<a href="{address}">{image}</a>', format="html")
