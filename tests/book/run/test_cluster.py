"""A Dask scheduler that lacks cfl, and one that goes away. Each is a process of our own."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

LOCAL = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def dask(part, *options, first="pass"):
    code = f"import sys; {first}; from distributed.cli.dask_{part} import main; main()"
    process = subprocess.Popen(
        [sys.executable, "-c", code, *LOCAL, "--scheduler-file", "cluster.json", *options],
        stderr=subprocess.DEVNULL,
    )
    try:
        wait_for(lambda: Path("cluster.json").exists() and "}" in Path("cluster.json").read_text())
        yield process, json.loads(Path("cluster.json").read_text())["address"]
    finally:
        process.kill()
        process.wait()


@pytest.mark.parametrize(
    "first, words",
    [
        ("sys.modules['cfl'] = None", "the scheduler cannot import cfl"),
        ("import cfl; cfl.__version__ = '0.0.1'", "the scheduler has cfl 0.0.1"),
    ],
)
def test_a_scheduler_without_this_cfl(command, first, words):
    with dask("scheduler", "--port", "0", first=first) as (_, address):
        result = command(f"sweep errata --over order 3 --scheduler {address} -o out")
    assert result.exit_code == 1 and words in result.output
    assert "on the scheduler and on every worker" in result.output


def test_a_lost_scheduler(command):
    line = "sweep errata --over order 3,4,5,6 -o out"
    with (
        dask("scheduler", "--port", "0") as (scheduler, address),
        dask("worker", "--nthreads", "1", "--no-nanny"),
    ):
        sweep = subprocess.Popen(
            [sys.executable, "-m", "cfl", *line.split(), "--scheduler", address],
            stderr=subprocess.PIPE,
            text=True,
        )
        wait_for(lambda: list(Path("out").glob("points/*/results.json")))
        scheduler.kill()
        said = sweep.communicate(timeout=120)[1]
    assert sweep.returncode == 1 and "Traceback" not in said and "Cancelled" not in said
    assert "was lost" in said.splitlines()[-1] and "the same command resumes" in said
    resumed = command(line)
    assert resumed.exit_code == 0 and "0 of 4" not in resumed.output
