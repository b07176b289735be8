"""Execute the notebooks and build the site, in a copy that leaves the sources untouched."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from concurrent.futures import as_completed
from pathlib import Path

from tqdm import tqdm

from ..page import catalog, parameters
from ..run import disk, kernel, processes, records
from ..run.folder import MANIFEST, Folder
from . import CHANGES, KIND, PDF, PDF_VARIABLE, TIMINGS, pdf

_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")


def build(
    chosen: Mapping[str, Mapping[str, object]], output: Path, jobs: int, with_pdf: bool = False
) -> Path:
    """Build the site in ``output/html``, and return the path of its front page.

    Args:
        chosen: Checked parameter values, by notebook. All others keep their defaults.
        output: The folder for the site, and for the notebooks of a build that fails.
        jobs: How many notebooks run at once.
        with_pdf: Whether to add a PDF of the book. One from an earlier build is always renewed.

    Raises:
        ValueError: If a notebook fails or the pages do not build. The earlier site stays whole.
    """
    browser = pdf.find_browser() if with_pdf else None
    site = Folder(output / "html", KIND)
    with site.claimed(["index.html"]):
        has_pdf = site.has_unchanged(PDF)
        if has_pdf and not browser:
            browser = _browser_to_renew_pdf(site)
        every_notebook = {name: chosen.get(name, {}) for name in catalog.paths()}
        runs = execute_all(every_notebook, jobs, output)
        notebooks = {f"notebooks/{path.name}": run.notebook.encode() for path, run in runs.items()}
        seconds = {path.stem: run.seconds for path, run in runs.items()}
        facts = {
            TIMINGS: json.dumps(seconds).encode(),
            CHANGES: json.dumps(_changes(chosen)).encode(),
        }
        try:
            pages = _pages(notebooks | facts, browser)
        except Exception as error:  # whatever befalls the pages, the computed results are kept
            cause = str(error) if isinstance(error, ValueError) else disk.describe(error)
            place = disk.keep_aside(output, "unsaved", notebooks)
            raise ValueError(f"{cause}\nThe executed notebooks are {place}") from None
        if has_pdf and not browser:
            _keep_outdated_pdf(site, output)
        site.publish(pages)
    return site.path / "index.html"


def _changes(chosen: Mapping[str, Mapping[str, object]]) -> dict[str, dict[str, str]]:
    """Return the values that are not the defaults, for each notebook that has any."""
    by_notebook = {
        name: parameters.changed(catalog.notebook(name), values) for name, values in chosen.items()
    }
    return {name: changed for name, changed in by_notebook.items() if changed}


def _browser_to_renew_pdf(site: Folder) -> str | None:
    """Find the browser for a PDF that was not asked for this time, and say what will happen."""
    try:
        browser = pdf.find_browser()
    except ValueError as lack:
        print(f"{PDF} cannot be printed again: {lack}.", file=sys.stderr)
        return None
    print(f"{site.path / PDF} will be printed again. Delete it to do without.", file=sys.stderr)
    return browser


def _keep_outdated_pdf(site: Folder, output: Path) -> None:
    """Copy the PDF out of the site, where it would pass for a print of the new pages."""
    place = disk.keep_aside(output, "outdated", {PDF: (site.path / PDF).read_bytes()})
    print(f"The new site has no PDF. The earlier one is {place}", file=sys.stderr)


def execute_all(
    chosen: Mapping[str, Mapping[str, object]], jobs: int, keep_in: Path
) -> dict[Path, kernel.Execution]:
    """Execute the chosen notebooks, and return each execution by the path of its source.

    Raises:
        ValueError: At the first failure, which stops the rest. That notebook goes to ``keep_in``.
    """
    runs = {}
    with processes.local_pool(jobs) as pool:
        pending = {}
        for name, values in chosen.items():
            path = catalog.paths()[name]
            source = path.read_text(encoding="utf-8")
            input_files = records.input_files(name, values)
            pending[pool.submit(kernel.execute, path.name, source, values, input_files)] = path

        finished = tqdm(as_completed(pending), total=len(pending), unit="notebook", disable=None)
        for future in finished:
            path = pending[future]
            run = future.result()
            if run.error:
                place = disk.keep_aside(keep_in, "failed", {path.name: run.notebook.encode()})
                raise ValueError(f"{run.error}. The notebook is {place}")
            tqdm.write(f"{path.name}: {run.seconds:.0f} s", file=sys.stderr)
            runs[path] = run
    return runs


def _pages(executed: Mapping[str, bytes], browser: str | None) -> dict[str, bytes]:
    """Return every file of the site, given the executed notebooks. A browser adds the PDF."""
    with tempfile.TemporaryDirectory(prefix="cfl-", ignore_cleanup_errors=True) as temporary:
        sources = Path(temporary)
        disk.write(sources / "book", disk.contents(catalog.ROOT / "book"))
        for name in ("_config.yml", "_toc.yml"):
            disk.write(sources, {name: (catalog.ROOT / name).read_bytes()})
        disk.write(sources, executed)

        print("Writing the pages.", file=sys.stderr)
        _run_jupyter_book(sources, with_pdf=browser is not None)
        built = sources / "_build" / "html"
        pages = disk.contents(built)
        if browser:
            print(f"Printing {PDF}.", file=sys.stderr)
            pages[PDF] = pdf.render(sources, built, browser)
    del pages[MANIFEST]  # that of the temporary folder; the site's own folder keeps another
    return pages


def _run_jupyter_book(sources: Path, with_pdf: bool) -> None:
    """Build ``sources/_build/html`` with this Python's Jupyter Book. Any warning is an error."""
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    command += ["build", ".", "--warningiserror", "--nitpick", "--keep-going", "--quiet"]
    environment = processes.environment(sources) | {PDF_VARIABLE: "1" if with_pdf else ""}
    run = subprocess.run(
        command,
        cwd=sources,
        env=environment,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if run.returncode != 0:
        log = _TERMINAL_COLOUR.sub("", run.stderr)
        log = log.replace(f"{sources}{os.sep}", "")  # so that it names files as the checkout does
        raise ValueError(f"the pages did not build:\n{log.strip()}")
