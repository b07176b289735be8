"""Moving files between memory and the disk, and saving them when the usual place will not do."""

import itertools
import shutil
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

# The small files that hold a run's numbers. They may fit on a disk that refuses the rest.
_NUMBER_FILES = (".json", ".csv")


def contents(root: Path) -> dict[str, bytes]:
    """Read every file below a folder, by its relative path with forward slashes."""
    paths = sorted(path for path in root.rglob("*") if path.is_file())
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}


def write(root: Path, files: Mapping[str, bytes]) -> None:
    """Write files below a folder, and make the folders that they need."""
    for name, data in files.items():
        path = root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            path.write_bytes(data)
        except OSError as error:  # the error of a full disk names no path, so add it
            raise OSError(error.errno, error.strerror, str(path)) from None


def describe(error: BaseException) -> str:
    """Put a failure into one line, with the path that it concerns."""
    if isinstance(error, OSError) and error.filename and error.strerror:
        path = error.filename2 or error.filename  # a failed move is about its destination
        return f"{path}: {error.strerror}"
    return " ".join(str(error).split()) or type(error).__name__


def new_folder(parent: Path, label: str) -> Path:
    """Make an empty folder, named after the label and the time."""
    parent.mkdir(parents=True, exist_ok=True)
    stem = f"{label}-{time.strftime('%Y%m%d-%H%M%S')}"
    folder = parent / stem
    for copy in itertools.count(1):
        try:
            folder.mkdir()
            break
        except FileExistsError:  # from the same second
            folder = parent / f"{stem}-{copy}"
    return folder


def keep_aside(parent: Path, label: str, files: Mapping[str, bytes]) -> str:
    """Save files in a new folder of their own, which cfl never touches again.

    If the disk of ``parent`` will not take them, the temporary folder may. Failing that, the files
    with the numbers may fit by themselves.

    Returns:
        The end of a sentence that begins "The files are", such as "in out/unsaved-…".
    """
    if place := _save_somewhere(parent, label, files):
        return f"in {place}"
    numbers = {name: data for name, data in files.items() if name.endswith(_NUMBER_FILES)}
    if place := _save_somewhere(parent, label, numbers):
        return f"lost, but for the numbers in {place}"
    return "lost, as no folder would take them"


def _save_somewhere(parent: Path, label: str, files: Mapping[str, bytes]) -> Path | None:
    """Save all the files below ``parent``, or else below the temporary folder, and say where."""
    if not files:
        return None
    temporary = Path(tempfile.gettempdir())
    return _try_saving(parent, label, files) or _try_saving(temporary, f"cfl-{label}", files)


def _try_saving(parent: Path, label: str, files: Mapping[str, bytes]) -> Path | None:
    """Save all the files in a new folder and return it, or else leave nothing behind."""
    try:
        place = new_folder(parent, label)
    except OSError:
        return None
    try:
        write(place, files)
    except OSError:
        shutil.rmtree(place, ignore_errors=True)
        return None
    return place
