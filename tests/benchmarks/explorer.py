"""A redraw of the website's explorer, against the command that draws the paper's Figure 1."""

import subprocess
import sys
import tempfile
import timeit

from playwright.sync_api import sync_playwright
from timing import WINS, row

from cfl_book.page import catalog
from cfl_book.site import pdf

TARGET = 100
PARTS = """
<div id="explorer-field" class="movable"></div><div id="explorer" class="movable"></div>
<div id="explorer-curves" class="movable"></div><div id="explorer-static"></div>
<div id="explorer-code">
  <div id="explorer-command"><pre></pre></div><div id="explorer-python"><pre></pre></div>
</div>"""
# From reading the formula to the finished layout, with nothing kept from the view before.
REDRAW = """async () => {
    const start = performance.now();
    explorer.scene = undefined;
    explorer.readFormula(explorer.view.field);
    await explorer.catchUp();
    document.body.getBoundingClientRect();
    return (performance.now() - start) / 1000;
}"""


def run_chapter():
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "cfl", "run", "kuramoto", "-o", "out"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)


def redraw():
    try:
        program = pdf.find_browser()
    except ValueError as lack:
        print(f"The explorer is left out: {lack}", file=sys.stderr)
        return
    static = catalog.ROOT / "book" / "_static"
    redraws = []
    runs = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page()
        page.set_content(PARTS)
        page.add_style_tag(path=static / "movable.css")
        for pattern in ("numerics/*.js", "drawing/*.js", "movable/explorer*.js"):
            for script in sorted(static.glob(pattern)):
                page.add_script_tag(path=script)
        page.wait_for_selector("#explorer[data-state=ready]")
        for _ in range(3):
            redraws += [page.evaluate(REDRAW) for _ in range(10)]
            runs.append(timeit.timeit(run_chapter, number=1))
    ratio = min(runs) / min(redraws)
    ours = f"{min(redraws) * 1e3:,.1f} ms (three maps, in Chromium)"
    other = f"{min(runs) * 1e3:,.1f} ms (cfl run kuramoto)"
    work = "A redraw of the explorer, N = 10"
    row(WINS, work, f"{ratio:.1f}× faster", f"{TARGET}×", ratio >= TARGET, ours, other)
