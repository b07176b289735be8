"""Rewrite what is stored in the checkout: the notebooks' outputs and the README's figure."""

import sys

from ..page import Parameters, catalog
from ..page.figures.files import render
from .assets import figure_one, figure_one_data
from .build import execute_all


def refresh(names: list[str]) -> None:
    """Execute notebooks with their defaults, and store the outputs only if all succeed.

    With no names, that is every notebook, and the README's figure is drawn again too.
    """
    if not catalog.IN_CHECKOUT:
        sys.exit("Refreshing needs an editable install of a checkout; run 'make refresh' there.")
    try:
        chosen: dict[str, Parameters] = {
            catalog.notebook(name).name: {} for name in names or catalog.paths()
        }
        runs = execute_all(chosen, jobs=2, keep_in=catalog.ROOT / "_build")
    except ValueError as error:
        sys.exit(str(error))
    for path, run in runs.items():
        path.write_text(run.notebook, encoding="utf-8")
    if not names:
        figure = figure_one(figure_one_data())
        (catalog.ROOT / "book" / "figure1.png").write_bytes(render(figure, "png"))


if __name__ == "__main__":
    refresh(sys.argv[1:])
