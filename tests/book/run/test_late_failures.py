"""Results that were computed survive whatever fails afterwards."""

import errno
import json
import os
import re
import tempfile
from pathlib import Path

import pytest

from cfl_book.run import webpage
from cfl_book.run.disk import contents
from cfl_book.run.folder import Folder


def results(folder):
    return json.loads(Path(folder, "results.json").read_text())["results"]


def place(message):
    return Path(re.search(r"(?:are|numbers) in (.*)", message)[1])


@pytest.fixture
def full(monkeypatch, tmp_path):
    """Makes the disk full for the paths and data that ``rule`` picks."""
    write = Path.write_bytes
    (spare := tmp_path / "spare").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(spare))

    def fill(rule):
        def limited(path, data):
            if rule(path, data):
                raise OSError(errno.ENOSPC, "No space left on device")
            return write(path, data)

        monkeypatch.setattr(Path, "write_bytes", limited)

    return fill


@pytest.mark.parametrize("line", ["run errata", "sweep errata --over order 4"])
def test_a_page_that_cannot_be_made(command, monkeypatch, line):
    monkeypatch.setattr(webpage, "render", lambda *_: None.render)
    result = command(f"{line} -o out")
    assert result.exit_code == 1 and "page could not be made (AttributeError" in result.output
    (stored,) = Path("out").rglob("results.json")
    assert results(stored.parent)["error_corrected"] > 0 and (stored.parent / "figures").is_dir()


def test_a_full_disk_is_named_and_another_takes_the_results(command, full):
    full(lambda path, _: path.parts[0] == "out")
    result = command("run errata -o out")
    assert result.exit_code == 1 and "error_corrected = " in result.output
    assert re.search(r"out\S+errata.ipynb: No space left on device", result.output)
    assert place(result.output).parent.name == "spare"
    assert results(place(result.output))["error_corrected"] > 0
    assert not list(Path("out").glob("unsaved*"))


def test_with_every_disk_nearly_full_the_numbers_are_kept(full, tmp_path):
    files = {"big.png": b"0" * 5000, "results.json": b"{}"}
    full(lambda _, data: len(data) > 1000)
    with pytest.raises(ValueError, match="lost, but for the numbers in") as refusal:
        Folder(tmp_path / "out", "a test").publish(files)
    assert contents(place(str(refusal.value))) == {"results.json": b"{}"}
    full(lambda *_: True)
    with pytest.raises(ValueError, match="no folder would take them"):
        Folder(tmp_path / "out", "a test").publish(files)


def test_a_full_temporary_folder_is_named(command, sources):
    sources("errata", f"raise OSError({errno.ENOSPC}, 'No space left on device')")
    assert f"temporary folder {tempfile.gettempdir()}" in command("run errata -o out").output


def test_an_open_file_leaves_the_old_run_whole_and_the_new_one_beside_it(tmp_path, monkeypatch):
    folder, replace = Folder(tmp_path, "a test"), os.replace
    folder.publish({"a": b"1", "open.pdf": b"1"})
    before, new = contents(tmp_path), {"a": b"2", "fresh": b"2", "open.pdf": b"2"}

    def locked(source, target):
        if target.name == "open.pdf":
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(ValueError) as refusal:
        patch.setattr(os, "replace", locked)
        folder.publish(new)
    assert str(refusal.value).startswith(f"{tmp_path / 'open.pdf'}: Access is denied")
    assert contents(place(str(refusal.value))) == new
    assert {k: v for k, v in contents(tmp_path).items() if "unsaved" not in k} == before
    folder.publish(new)
    assert (tmp_path / "open.pdf").read_bytes() == b"2"
