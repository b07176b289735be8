"""One run, and the promise that nothing is lost."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from scipy import io, linalg, sparse

import cfl
from cfl_book.run import kernel
from cfl_book.run.disk import contents
from cfl_book.run.folder import Folder


def results(folder):
    return json.loads(Path(folder, "results.json").read_text())


def test_what_a_run_leaves(command, tmp_path, monkeypatch):
    # Another python3 kernel comes first on Jupyter's path, and must not be used.
    decoy = tmp_path / "jupyter" / "kernels" / "python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(
        '{"argv": ["false"], "display_name": "x", "language": "python"}'
    )
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))

    assert (
        command("run your_system -p field '2*sin(x)*cos(x)*1' -p x0 1 -p t_max 0.5 -o a").exit_code
        == 0
    )
    stored = results("a")
    assert list(stored) == ["format_version", "notebook", "parameters", "results", "versions"]
    assert stored["results"]["error_bound"] == pytest.approx(0.032389323)
    assert stored["results"]["error_classical"] == pytest.approx(492.834674626 - 1.33883546944)
    assert Path("a/figures/errors.pdf").read_bytes().startswith(b"%PDF")
    assert Path("a/figures/errors.png").read_bytes().startswith(b"\x89PNG")
    assert np.load("a/data/errors.npz")["entrywise bound"][-1] == stored["results"]["error_bound"]
    page = Path("a/your_system.html").read_text("utf-8").replace("&quot;", '"')
    assert '<code>-p field "2*sin(x)*cos(x)*1"</code>' in page

    saved = io.loadmat("a/data/matrix_carleman_fourier.mat")
    B = sparse.load_npz("a/data/matrix_carleman_fourier.npz").toarray()
    assert (B == saved["matrix"].toarray()).all()
    z = (linalg.expm(0.5 * B) @ saved["initial"])[0, 0]
    assert z == pytest.approx(cfl.solve(cfl.Field.from_expression("sin(2*x)"), 1, 0.5, order=10).z)

    assert command("run your_system -f a/results.json -o b").exit_code == 0
    assert results("b") == stored


def test_a_number_is_shown_as_it_was_typed(command):
    assert command("run errata -p x0 π/8 -o a").exit_code == 0
    assert "<code>-p x0 pi/8</code>" in Path("a/errata.html").read_text("utf-8")
    assert results("a")["parameters"]["x0"] == np.pi / 8


@pytest.mark.parametrize("line", ["run errata", "sweep errata --over x0 1"])
def test_the_last_of_two_options_wins(command, line):
    assert command(f"{line} -p order 3 -o out -p order 4").exit_code == 0
    (path,) = Path("out").rglob("results.json")
    assert results(path.parent)["parameters"]["order"] == 4


def test_a_saved_notebook_obeys_an_edit_of_its_parameters(command):
    assert command("run errata -p order 3 -p x0 pi/8 -o out").exit_code == 0
    edited = Path("out/errata.ipynb").read_text("utf-8").replace('"order = 3  #', '"order = 5  #')
    again = kernel.execute("errata", edited, values={}, input_files={})
    assert again.error is None
    assert f"cfl run errata -p order 5 -p x0 {np.pi / 8} -o" in again.notebook


def test_a_failed_run_leaves_the_earlier_one_whole(command, sources):
    sources("errata", "assert order != 7, 'no sevens'")
    assert command("run errata -o out").exit_code == 0
    Path("out/notes.txt").write_text("mine")
    before = contents(Path("out"))

    failed = command("run errata -p order 7 -o out")
    assert failed.exit_code == 1
    assert "errata failed in cell In [" in failed.output and "no sevens" in failed.output
    after = contents(Path("out"))
    (kept,) = after.keys() - before.keys()
    assert b"AssertionError" in after.pop(kept) and after == before

    assert command("run errata -p order 8 -o out").exit_code == 0
    assert results("out")["parameters"]["order"] == 8
    assert Path("out/notes.txt").read_text() == "mine" and Path("out", kept).exists()
    assert "holds a run of errata" in command("run claims -o out").output


def test_a_foreign_file_is_refused_at_once(command):
    Path("results.json").write_text("mine")
    assert "was not written by cfl" in command("run errata -o .").output
    assert Path("results.json").read_text() == "mine"


def test_only_unchanged_files_of_ours_are_replaced(tmp_path):
    folder = Folder(tmp_path, "a test")
    folder.publish({"a": b"1", "old": b"1", "edited": b"1"})
    (tmp_path / "edited").write_bytes(b"mine")
    folder.publish({"a": b"2"})
    assert {k: v for k, v in contents(tmp_path).items() if k[0] != "."} == {
        "a": b"2",
        "edited": b"mine",
    }
    for name in ("edited", "edited/below"):
        with pytest.raises(ValueError, match="The new files are in") as refusal:
            folder.publish({"a": b"3", name: b"3"})
        assert contents(Path(str(refusal.value).split(" are in ")[1])) == {"a": b"3", name: b"3"}
    assert (tmp_path / "a").read_bytes() == b"2"


def test_publishing_can_be_repeated_after_it_was_cut_short(tmp_path, monkeypatch):
    folder, replace = Folder(tmp_path, "a test"), os.replace
    folder.publish({"a": b"1", "b": b"1"})

    def fail_at_b(source, target):
        if target.name == "b":
            raise KeyboardInterrupt
        replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(os, "replace", fail_at_b)
        folder.publish({"a": b"2", "b": b"2"})
    folder.publish({"a": b"3", "b": b"3"})
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes() == b"3"


def test_one_writer_at_a_time(command):
    with Folder(Path("out"), "a run of errata").claimed([]):
        assert "another cfl is writing" in command("run errata -o out").output
