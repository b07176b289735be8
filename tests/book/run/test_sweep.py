"""Sweeps: gathered, resumed, and on a real local Dask cluster."""

import csv
import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from distributed import LocalCluster

from cfl_book.run import records

STORED = Path(__file__).parents[2] / "data" / "format-1"


def table(folder="out"):
    with open(Path(folder, "sweep.csv"), newline="") as file:
        return list(csv.DictReader(file))


def stamps():
    return {path: path.stat().st_mtime_ns for path in Path("out").glob("points/*/results.json")}


def has_ended(process):
    """An orphan stays a zombie for good where nothing reaps it, as in many containers."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_failed_point_loses_no_other(command, sources, tmp_path):
    sources(
        "your_system", f"import os; assert order == 2 or os.path.exists({str(tmp_path / 'ok')!r})"
    )
    line = "sweep your_system --over order 2,3,2.0 --over field '-sin(x), cos(x)' -p x0 -1 -o out"
    result = command(line)
    assert result.exit_code == 1 and "2 of 4 points failed" in result.output
    rows = table()
    assert [(row["order"], row["field"], row["status"]) for row in rows] == [
        ("2", "'-sin(x)", "ok"),
        ("2", "cos(x)", "ok"),
        ("3", "'-sin(x)", "failed"),
        ("3", "cos(x)", "failed"),
    ]
    assert rows[0]["x0"] == "-1.0" and float(rows[0]["error_bound"]) > 0
    assert Path("out/summary.png").exists()

    before = stamps()
    Path("ok").touch()
    assert command(line).exit_code == 0
    assert before.items() < stamps().items() and {row["status"] for row in table()} == {"ok"}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_resuming(command, name):
    stop, line = getattr(signal, name), "sweep errata --over order 3,4,5 --jobs 1 -o out"
    process = subprocess.Popen(
        [sys.executable, "-m", "cfl", *line.split()],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job ignores it
    )
    deadline, kernels = time.monotonic() + 120, []
    while not (stamps() and kernels) and time.monotonic() < deadline:
        time.sleep(0.05)
        kernels = psutil.Process(process.pid).children()
    process.send_signal(stop)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)
    deadline = time.monotonic() + 20
    while not all(map(has_ended, kernels)):
        assert time.monotonic() < deadline
        time.sleep(0.05)

    before = stamps()
    assert 0 < len(before) < 3
    assert command(line).exit_code == 0
    assert before.items() < stamps().items() and len(table()) == 3


def test_a_dask_cluster_that_cannot_see_our_folder(command, sources, tmp_path_factory, monkeypatch):
    sources("errata", "assert order != 5")
    here, elsewhere = Path.cwd(), tmp_path_factory.mktemp("workers")
    monkeypatch.chdir(elsewhere)  # the workers start here, so "out" is another folder for them
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(dashboard_address="127.0.0.1:0", **options) as cluster:
        monkeypatch.chdir(here)
        result = command(
            f"sweep errata --over order 3,4,5 --scheduler {cluster.scheduler_address} -o out"
        )
    assert result.exit_code == 1
    assert [row["status"] for row in table()] == ["ok", "ok", "failed"]
    assert len(list(Path("out").glob("points/*/figures/subdiagonal.pdf"))) == 2
    assert not list(elsewhere.iterdir())


def statuses():
    stored = json.loads(Path("out/sweep.json").read_text())["points"]
    assert [point["status"] for point in stored] == [row["status"] for row in table()]
    return [point["status"] for point in stored]


def test_points_from_other_code_are_kept_marked_and_can_be_recomputed(
    command, sources, monkeypatch
):
    line = "sweep errata --over order 3,4 -o out"
    assert command("sweep errata --over order 3 -o out").exit_code == 0
    sources("errata", "page.record(error_corrected=7)")
    before, result = stamps(), command(line)
    assert result.exit_code == 0 and before.items() < stamps().items()
    assert (
        "1 of 2 points are marked as outdated: made by another version of the no" in result.output
    )
    assert statuses() == ["outdated", "ok"] and float(table()[0]["error_corrected"]) < 1

    assert "1 of 2 points are already done" in command(f"{line} --recompute").output
    assert statuses() == ["ok", "ok"] and table()[0]["error_corrected"] == "7"
    assert len(list(Path("out").glob("replaced-*/order=3-*/results.json"))) == 1

    monkeypatch.setattr(records, "_package_hash", lambda: "patched")
    assert "2 of 2 points are marked as outdated: made by another copy" in command(line).output


def test_edited_points(command):
    line = "sweep errata --over order 3,4,5,6 -o out"
    assert command(line).exit_code == 0
    paths = sorted(stamps())
    for path, change in zip(
        paths,
        [
            lambda stored: (
                stored | {"results": {"error_corrected": 0.5, "error_as_printed": "=A1"}}
            ),
            lambda stored: stored | {"parameters": stored["parameters"] | {"order": 6}},
            lambda stored: "no longer a result",
        ],
        strict=False,
    ):
        path.write_text(json.dumps(change(json.loads(path.read_text()))))
    edits = [path.read_bytes() for path in paths[:3]]

    result = command(line)
    assert result.exit_code == 0 and "3 of 4 points are marked as edited" in result.output
    assert statuses() == ["edited"] * 3 + ["ok"] and table()[0]["error_corrected"] == "0.5"
    assert command(f"{line} --recompute").exit_code == 0 and statuses() == ["ok"] * 4
    assert [p.read_bytes() for p in sorted(Path("out").glob("replaced-*/*/results.json"))] == edits


def test_format_1_still_opens(command):
    shutil.copytree(STORED / "sweep", "out")
    before = stamps()
    result = command("sweep errata --over order 4,8 -o out")
    assert "2 of 2 points are already done" in result.output and stamps() == before
    for new, old in zip(table(), table(STORED / "sweep"), strict=True):
        assert (old | {"status": "outdated", "note": "made by cfl 0.1.0"}).items() <= new.items()

    path = min(before)
    assert command(f"run errata -f {path} -o again").exit_code == 0
    old, new = (json.loads(p.read_text()) for p in (path, Path("again/results.json")))
    assert old["parameters"].items() <= new["parameters"].items()
    assert {key: new["results"][key] for key in old["results"]} == pytest.approx(old["results"])
