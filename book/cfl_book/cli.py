"""The ``cfl`` command.

Each command checks its input first, and only then imports what runs notebooks. Those imports take
seconds, and a mistake should be named at once.
"""

import os
from collections.abc import Mapping
from pathlib import Path

import click

from cfl import __version__

from .page import catalog, own_system, parameters
from .page.values import typed
from .run import grid, options, parameter_file
from .run.options import Pairs
from .run.terminal import Commands

_MAX_JOBS = 64
_DEFAULT_JOBS = min(os.cpu_count() or 1, 4)  # each kernel needs its own memory
_FOLDER = click.Path(file_okay=False, path_type=Path)


def _at_most_one_file(
    _context: click.Context, _option: click.Parameter, files: tuple[Path, ...]
) -> Path | None:
    """Refuse a second -f, where click would keep the last one without a word."""
    if len(files) > 1:
        raise click.UsageError("-f is repeated; give one file")
    return files[0] if files else None


# The argument and options that several commands share.
_notebook_argument = click.argument("name", metavar="NOTEBOOK")
_parameter_option = click.option(
    "-p", "--parameter", "pairs", nargs=2, multiple=True, metavar="NAME VALUE", help="Set one."
)
_file_option = click.option(
    "-f",
    "--file",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    multiple=True,
    callback=_at_most_one_file,
    help="Parameters in YAML or JSON, or an earlier results.json.",
)
_output_option = click.option(
    "-o", "--output", type=_FOLDER, required=True, help="Where results go."
)
_jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1, _MAX_JOBS),
    help="Notebooks at once. [default: the cores, up to 4]",
)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def main() -> None:
    """Rerun the Carleman-Fourier companion with your own parameters."""


@main.command("list")
@click.argument("name", metavar="[NOTEBOOK]", required=False)
def list_(name: str | None) -> None:
    """List the notebooks, or the parameters of one."""
    if name is None:
        for known in catalog.paths():
            click.echo(f"{known:16}{catalog.notebook(known).title}")
        return
    notebook = catalog.notebook(name)
    click.echo(notebook.title)
    for parameter, default in notebook.defaults.items():
        click.echo(f"\n{parameter} = {typed(default) or '(none)'}")
        click.echo(f"    {notebook.meanings[parameter]}")
        click.echo(f"    Takes {parameters.KINDS[notebook.name][parameter]}.")


@main.command()
@_notebook_argument
@_parameter_option
@_file_option
@_output_option
def run(name: str, pairs: Pairs, file: Path | None, output: Path) -> None:
    """Run one notebook, and save its page, figures, data and results."""
    notebook = catalog.notebook(name)
    given = options.for_notebook(notebook.name, file, pairs)
    values = parameters.resolve(notebook.name, given)

    from .run import single

    single.run(notebook, values, output, _print_results)
    click.echo(f"Open {output / notebook.name}.html")


def _print_results(results: Mapping[str, float | None]) -> None:
    """Print a line for each. Scripts read those lines, so a label goes to standard error."""
    for name, value in results.items():
        shown = "none" if value is None else f"{value:.6g}"
        click.echo(f"{name} = {shown}")
        if own_system.is_restarted(name, results):
            click.echo(f"    ({own_system.RESTARTED})", err=True)


@main.command()
@_notebook_argument
@click.option(
    "--over", nargs=2, multiple=True, required=True, metavar="NAME VALUES", help="Vary one."
)
@_parameter_option
@_file_option
@_output_option
@_jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster.")
@click.option("--recompute", is_flag=True, help="Also rerun outdated and edited points.")
def sweep(
    name: str,
    over: Pairs,
    pairs: Pairs,
    file: Path | None,
    output: Path,
    jobs: int | None,
    scheduler: str | None,
    recompute: bool,
) -> None:
    """Run a notebook over the product of the --over lists; repeat it to resume."""
    if jobs and scheduler:
        raise ValueError("give --jobs or --scheduler, not both")
    notebook = catalog.notebook(name)
    parameter_file.unique([*over, *dict(pairs).items()])  # a parameter is swept once, or else set
    lists = dict(over)
    fixed = options.for_notebook(notebook.name, file, pairs)
    parameters_by_folder = grid.points(notebook.name, fixed, lists)

    from .run.sweep import Sweep

    runs = Sweep(notebook, parameters_by_folder, list(lists), output)
    runs.run(jobs or _DEFAULT_JOBS, scheduler, recompute)
    click.echo(f"Wrote {output / 'sweep.csv'} and {output / 'summary.png'}")
    if failed := [point for point in runs.points if point.error]:
        raise ValueError(
            f"{len(failed)} of {len(runs.points)} points failed; see the error column of sweep.csv"
        )


@main.command()
@_file_option
@click.option("-o", "--output", type=_FOLDER, default="_build", help="The site goes in its html/.")
@_jobs_option
@click.option("--pdf", is_flag=True, help="Print the whole book as a PDF too, and link to it.")
def build(file: Path | None, output: Path, jobs: int | None, pdf: bool) -> None:
    """Execute every notebook and build the website, by default in _build/html."""
    chosen = {name: _checked(name, given) for name, given in options.for_book(file).items()}

    from .site.build import build as build_site

    front_page = build_site(chosen, output, jobs or _DEFAULT_JOBS, with_pdf=pdf)
    click.echo(f"Open {front_page}")


def _checked(notebook: str, given: options.Values) -> options.Values:
    """Return the given values in their clean form, or raise an error that names the notebook."""
    try:
        values = parameters.resolve(notebook, given)
    except ValueError as error:
        raise ValueError(f"{notebook}: {error}") from None
    return {name: values[name] for name in given}
