"""The wheel of the package that builds the site, for the site's readers to install."""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from cfl import __version__

from ..page import catalog

NAME = f"carleman_fourier_companion-{__version__}-py3-none-any.whl"

_NOT_SOURCES = shutil.ignore_patterns("_source", "__pycache__", ".*")


def write(folder: Path) -> None:
    """Build the wheel in this folder, from a checkout or from an installed package alike."""
    with tempfile.TemporaryDirectory(prefix="cfl-", ignore_cleanup_errors=True) as temporary:
        _gather_sources(Path(temporary))
        command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
        command += ["--directory", str(folder.resolve())]
        run = subprocess.run(command, cwd=temporary, capture_output=True, errors="replace")
    if run.returncode != 0:
        raise ValueError(f"the wheel did not build:\n{run.stderr.strip()}")


def _gather_sources(project: Path) -> None:
    """Lay out the packages, and the files that a wheel carries with them, as in a checkout."""
    for name, folder in catalog.PACKAGES.items():
        shutil.copytree(folder, project / name, ignore=_NOT_SOURCES)
    settings = tomllib.loads((catalog.ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    for name in settings["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]:
        source = catalog.ROOT / name
        if source.is_dir():
            shutil.copytree(source, project / name, ignore=_NOT_SOURCES)
        else:
            shutil.copy(source, project / name)
