"""Where the book's sources are, and what each notebook's parameters cell says."""

import difflib
import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import cfl

from . import parameters_cell

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the sources inside the package; an editable install uses the checkout.
IN_CHECKOUT = not (_PACKAGE / "_source").is_dir()
ROOT = _PACKAGE.parents[1] if IN_CHECKOUT else _PACKAGE / "_source"
# The folder of each package, by its path in a checkout.
PACKAGES = {"cfl": Path(cfl.__file__).parent, "book/cfl_book": _PACKAGE}

_LEAST_LIKENESS = 0.5  # of a suggested name to the misspelt one, on difflib's scale from 0 to 1


@dataclass(frozen=True)
class Notebook:
    """A chapter's notebook, and the default and the meaning of each of its parameters."""

    name: str
    number: int
    path: Path
    title: str
    defaults: dict[str, object]
    meanings: dict[str, str]


def paths() -> dict[str, Path]:
    """Return the notebooks in reading order, by their names without the number."""
    found = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))
    return {path.stem.partition("_")[2]: path for path in found}


def aliases(known: Mapping[str, Path]) -> dict[str, str]:
    """Map each way to name a notebook, such as ``05_kuramoto.ipynb``, to its plain name."""
    return {alias: name for name, path in known.items() for alias in (name, path.stem, path.name)}


def notebook(name: str) -> Notebook:
    """Read the title and the parameters of the notebook that goes by this name."""
    known = paths()
    plain_name = aliases(known).get(name)
    if plain_name is None:
        raise unknown("notebook", name, known)
    path = known[plain_name]
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    heading = "".join(cells[0]["source"]).splitlines()[0]
    (cell,) = (cell for cell in cells if "parameters" in cell["metadata"].get("tags", ()))
    parameters = parameters_cell.read("".join(cell["source"]))
    return Notebook(
        name=plain_name,
        number=int(path.stem.partition("_")[0]),
        path=path,
        title=heading.removeprefix("# "),
        defaults={parameter.name: parameter.default for parameter in parameters},
        meanings={parameter.name: parameter.meaning for parameter in parameters},
    )


def suggestion(name: str, known: Collection[str]) -> str:
    """Suggest the known name that is nearest to a misspelt one, or else list them all."""
    nearest = difflib.get_close_matches(name.lower(), known, n=1, cutoff=_LEAST_LIKENESS)
    if nearest:
        return f"did you mean {nearest[0]!r}?"
    return f"choose from {', '.join(known)}"


def unknown(kind: str, name: str, known: Collection[str]) -> ValueError:
    """Return the error for a name that is not known. ``kind`` says what it should have named."""
    return ValueError(f"unknown {kind} {name[:60]!r}; {suggestion(name, known)}")
