"""Building the website and its PDF.

``build`` executes the notebooks and runs Jupyter Book, which loads the Sphinx ``extension``. That
draws on ``assets``, ``notebook_pages``, ``dark``, ``numbering``, ``search`` and ``code_lines``,
and on ``rerunning`` and ``wheel`` for the way from the site to a rerun.
Then ``print_edition`` joins the pages, with ``print_appendices``, and ``pdf`` prints them.
"""

KIND = "a website"  # what the output folder's manifest says that it holds
TIMINGS = "timings.json"  # seconds per notebook, left beside the sources by `cfl build`
CHANGES = "changes.json"  # the values that are not the defaults, left there too
PDF = "carleman-fourier.pdf"  # beside the front page
PDF_VARIABLE = "CFL_WITH_PDF"  # tells the pages that it will be there
