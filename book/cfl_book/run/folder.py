"""Output folders in which nothing is lost.

A folder has a manifest: a list of the files that cfl wrote there, with their hashes. Only a file
that is on the list, and unchanged, is ever replaced or removed.
"""

import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from . import disk
from .records import FORMAT_VERSION, digest, document

MANIFEST = ".cfl-files.json"
_LOCK = ".cfl-lock"
_STAGING = ".cfl-staging"  # where new files wait until all of them are written

# The hashes that each file may have. It has two only while it is being replaced.
Manifest = dict[str, list[str]]


class Folder:
    """A folder that cfl writes to, and that may hold the user's own files too.

    Args:
        path: Where it is. It need not exist yet.
        kind: What it holds, such as "a run of kuramoto". A folder of another kind is refused.
    """

    def __init__(self, path: Path, kind: str) -> None:
        self.path = path
        self.kind = kind

    @contextmanager
    def claimed(self, names: Iterable[str]) -> Iterator[None]:
        """Lock the folder for a computation that is going to write the named files.

        Raises:
            ValueError: If another cfl holds the lock, or a file is in the way. It is better to
                learn that before the computation than after it.
        """
        self.path.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(self.path / _LOCK).acquire(timeout=0)
        except Timeout:
            raise ValueError(f"another cfl is writing to {self.path}; wait, or change -o") from None
        with lock:
            self._require_writable([*names, *self._read_manifest()])
            yield

    def publish(self, files: Mapping[str, bytes]) -> None:
        """Replace all of cfl's earlier files by these, or else change none.

        Raises:
            ValueError: If they cannot be put in place. The message says where they are instead.
        """
        try:
            self._require_writable(files)
            self._replace(files)
        except (ValueError, OSError) as error:
            place = disk.keep_aside(self.path, "unsaved", files)
            raise ValueError(f"{disk.describe(error)}. The new files are {place}") from None

    def adopt(self, names: Iterable[str]) -> None:
        """Add to the manifest files that another program wrote here on cfl's behalf."""
        adopted = {name: [digest((self.path / name).read_bytes())] for name in names}
        self._write_manifest(self._read_manifest() | adopted)

    def is_complete(self) -> bool:
        """Tell whether cfl has written files here, and all of them still exist."""
        manifest = self._read_manifest()
        return bool(manifest) and all((self.path / name).is_file() for name in manifest)

    def has_unchanged(self, name: str) -> bool:
        """Tell whether a file is here, just as cfl wrote it."""
        return self._is_ours(name, self._read_manifest())

    def _is_ours(self, name: str, manifest: Manifest) -> bool:
        """Tell whether a file is just as cfl wrote it."""
        path = self.path / name
        if name not in manifest or not path.is_file() or path.is_symlink():
            return False
        return digest(path.read_bytes()) in manifest[name]

    def _require_writable(self, names: Iterable[str]) -> None:
        """Refuse if writing the named files would destroy something of the user's."""
        manifest = self._read_manifest()
        for name in names:
            if obstacle := self._obstacle(name, manifest):
                raise ValueError(
                    f"{obstacle} was not written by cfl, or has been changed since; "
                    "move it, or choose another folder with -o"
                )

    def _obstacle(self, name: str, manifest: Manifest) -> Path | None:
        """Find what is in a new file's way: a file where a folder is needed, or the user's own."""
        for parent in Path(name).parents:
            if (self.path / parent).is_file():
                return self.path / parent
        if os.path.lexists(self.path / name) and not self._is_ours(name, manifest):
            return self.path / name
        return None

    def _replace(self, files: Mapping[str, bytes]) -> None:
        """Write the new files beside the old, swap them in, and remove the old that are left."""
        old = self._read_manifest()
        new = {name: [digest(data)] for name, data in files.items()}
        try:
            disk.write(self.path / _STAGING, files)
            self._swap_in(old, new)
        finally:
            shutil.rmtree(self.path / _STAGING, ignore_errors=True)
        for name in old.keys() - new.keys():
            try:
                if self._is_ours(name, old):
                    (self.path / name).unlink()
            except OSError:  # it is open in another program, so the next run will remove it
                new[name] = old[name]
        self._write_manifest(new)

    def _swap_in(self, old: Manifest, new: Manifest) -> None:
        """Move the staged files into place. After any failure, even Ctrl-C, undo the moves."""
        # Until the end both versions count as ours, so that after a kill either can be replaced.
        both = old | {name: old.get(name, []) + hashes for name, hashes in new.items()}
        replaced: dict[str, bytes | None] = {}  # None where there was no file
        try:
            self._write_manifest(both)
            for name in new:
                target = self.path / name
                target.parent.mkdir(parents=True, exist_ok=True)
                previous = target.read_bytes() if target.exists() else None
                os.replace(self.path / _STAGING / name, target)
                replaced[name] = previous
        except BaseException:
            with suppress(OSError):
                self._restore(replaced)
                self._write_manifest(old)
            raise

    def _restore(self, replaced: Mapping[str, bytes | None]) -> None:
        """Give files their previous contents, and remove those that had none."""
        for name, previous in replaced.items():
            if previous is None:
                (self.path / name).unlink()
            else:
                disk.write(self.path / _STAGING, {name: previous})
                os.replace(self.path / _STAGING / name, self.path / name)

    def _read_manifest(self) -> Manifest:
        path = self.path / MANIFEST
        if not path.exists():
            return {}
        damaged = ValueError(f"{path} is damaged, or from a later cfl; choose another folder")
        try:
            stored = json.loads(path.read_bytes())
            version = stored["format_version"]
            kind = stored["kind"]
            manifest = dict(stored["files"])
        except (ValueError, KeyError, TypeError):
            raise damaged from None
        if version != FORMAT_VERSION or any(map(_leaves_the_folder, manifest)):
            raise damaged
        if kind != self.kind:
            raise ValueError(f"{self.path} holds {kind}; choose another folder with -o")
        return manifest

    def _write_manifest(self, manifest: Manifest) -> None:
        """Replace the manifest in one step, so that it is never found half written."""
        draft = f"{MANIFEST}.new"
        disk.write(self.path, {draft: document(kind=self.kind, files=manifest)})
        os.replace(self.path / draft, self.path / MANIFEST)


def _leaves_the_folder(name: str) -> bool:
    """Tell whether a listed name could make cfl remove a file somewhere else."""
    return Path(name).is_absolute() or ".." in Path(name).parts
