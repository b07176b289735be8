"""What is recorded with a result: its parameters, and the code and files that it came from."""

import hashlib
import json
import platform
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Self

from cfl import __version__

from ..page import catalog, inputs, parameters

FORMAT_VERSION = 1  # of results.json, sweep.json and the list of a folder's files
RESULTS = "results.json"
_PACKAGES = ["numpy", "scipy", "matplotlib", "sympy", "networkx", "papermill", "jupyter-book"]
_SOURCE_HASH_DIGITS = 16  # enough to tell versions apart, and short enough to read

# A notebook's headline numbers, by name. One that overflowed, or does not apply, is None.
Results = dict[str, float | None]


@dataclass(frozen=True)
class Record:
    """The contents of a results.json.

    Attributes:
        notebook: The notebook's name, such as "kuramoto".
        parameters: The value of every parameter.
        results: The headline numbers.
        versions: Those of ``package_versions`` and of ``code_versions``.
        inputs: The hash of each file that the run read.
    """

    notebook: str
    parameters: dict[str, object]
    results: Results
    versions: dict[str, str]
    inputs: dict[str, str]

    def encode(self) -> bytes:
        """Return the bytes of the file."""
        entries: dict[str, object] = {
            "notebook": self.notebook,
            "parameters": self.parameters,
            "results": self.results,
            "versions": self.versions,
        }
        if self.inputs:
            entries["inputs"] = self.inputs
        return document(**entries)

    @classmethod
    def decode(cls, data: bytes) -> Self | None:
        """Read a file that someone may have edited, or return None if it is no longer a record."""
        try:
            stored = json.loads(data)
            results = dict(stored["results"])
            values = {**stored["parameters"]}
        except (ValueError, TypeError, KeyError):
            return None
        return cls(
            notebook=stored.get("notebook", ""),
            parameters=values,
            results={name: value for name, value in results.items() if _is_result(value)},
            versions=stored.get("versions", {}),
            inputs=stored.get("inputs", {}),
        )


def _is_result(value: object) -> bool:
    """Tell whether a value is None or a finite number, as every result that cfl writes is."""
    if value is None:
        return True
    return isinstance(value, int | float) and abs(value) <= sys.float_info.max


def document(**entries: object) -> bytes:
    """Return the bytes of a JSON file with these entries, after the version of its format."""
    versioned = {"format_version": FORMAT_VERSION, **entries}
    return (json.dumps(versioned, indent=2, allow_nan=False) + "\n").encode()


def package_versions() -> dict[str, str]:
    """Return the versions of Python, of cfl, and of the libraries that shape a result."""
    libraries = {name: metadata.version(name) for name in _PACKAGES}
    return {"python": platform.python_version(), "cfl": __version__} | libraries


def code_versions(notebook_source: str) -> dict[str, str]:
    """Identify the code behind a result: cfl's release and source, and a notebook's code cells."""
    cells = json.loads(notebook_source)["cells"]
    code_cells = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    return {
        "cfl": __version__,
        "cfl_source": _package_hash(),
        "notebook_source": _source_hash(code_cells),
    }


@cache
def _package_hash() -> str:
    """Hash both packages' source. It is read as text, so that line endings make no difference."""
    paths = (path for folder in catalog.PACKAGES.values() for path in folder.rglob("*.py"))
    return _source_hash(sorted(path.read_text("utf-8") for path in paths))


def _source_hash(sources: list[str]) -> str:
    return digest("\0".join(sources).encode())[:_SOURCE_HASH_DIGITS]


def input_files(notebook: str, values: Mapping[str, object]) -> dict[str, bytes]:
    """Read the files that a run's parameters name, by the names of the kernel's copies."""
    paths = parameters.files(notebook, values)
    return {inputs.copy_name(key, path): Path(path).read_bytes() for key, path in paths.items()}


def digest(data: bytes) -> str:
    """Return the SHA-256 hash of some bytes, in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


def digests(files: Mapping[str, bytes]) -> dict[str, str]:
    """Return the hash of each file, by its name."""
    return {name: digest(data) for name, data in files.items()}
