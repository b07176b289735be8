"""The way from the site to a rerun, for a reader who has nothing else."""

import json
import os
import shlex
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import sync_playwright

from cfl_book.page import catalog
from cfl_book.site import wheel


@pytest.fixture
def address(site):
    """Serves the site on loopback, below a folder, as GitHub Pages does."""
    handler = partial(SimpleHTTPRequestHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}"
        server.shutdown()


def commands_shown(program, page_address, section, **options):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page(**options)
        page.goto(page_address)
        blocks = page.locator(f"{section} pre").all_text_contents()
    return [line for block in blocks for line in block.splitlines() if line]


@pytest.mark.parametrize(
    "page, section",
    [("book/index", "#run-the-code"), ("notebooks/03_theorem", "#rerun-this-chapter")],
)
def test_a_page_shows_the_whole_way(program, address, page, section):
    install, *_, rerun, get_lab, open_lab = commands_shown(
        program, f"{address}/{page}.html", section
    )
    assert install == f'pip install "{address}/{wheel.NAME}"'
    assert rerun.startswith("cfl run theorem ") and "-p order 6" in rerun
    assert [get_lab, open_lab] == [
        "pip install jupyterlab",
        "jupyter lab out/theorem/theorem.ipynb",
    ]


def test_without_scripts_the_line_names_the_file(program, address):
    page = f"{address}/book/index.html"
    install, *_ = commands_shown(program, page, "#run-the-code", java_script_enabled=False)
    assert install == f"pip install {wheel.NAME}"


@pytest.mark.skipif(not os.environ.get("CI"), reason="downloads every dependency; set CI to run it")
def test_a_reader_installs_from_the_site_and_reruns_chapter_3(program, address, tmp_path):
    page = f"{address}/notebooks/03_theorem.html"
    install, _, rerun, _, open_lab = commands_shown(program, page, "#rerun-this-chapter")

    subprocess.run([sys.executable, "-m", "venv", tmp_path / "reader"], check=True)
    environment = os.environ | {
        "PIP_CONSTRAINT": str(catalog.ROOT / "constraints.txt"),
        "PIP_NO_COMPILE": "0",  # pip reads this as compile=0, which halves its time
        "PYTHONPATH": "",
    }
    for line in (install, rerun):
        name, *arguments = shlex.split(line)
        command = [tmp_path / "reader" / "bin" / name, *arguments]
        run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert run.returncode == 0, run.stderr

    notebook = tmp_path / open_lab.removeprefix("jupyter lab ")
    assert notebook.is_file() and notebook.with_suffix(".html").is_file()
    record = json.loads(notebook.with_name("results.json").read_text("utf-8"))
    assert record["parameters"]["order"] == 6 and record["results"]
