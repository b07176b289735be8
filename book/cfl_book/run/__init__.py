"""Runs, sweeps and their folders. This part knows no mathematics.

To follow ``cfl run``, read in this order:

- ``options`` and ``parameter_file`` turn what the user typed into parameter values;
- ``kernel`` executes a notebook with them, and ``webpage`` makes a page of it;
- ``single`` joins those steps, and ``records`` says what goes into results.json;
- ``folder`` puts the files in place without losing any.

``cfl sweep`` adds ``grid`` (its points), ``resume`` (those already done), ``sweep`` (running the
rest, perhaps on a ``cluster``) and ``summary`` (the table and the plot).

Files travel between these steps in memory, as a mapping from relative paths to bytes.
"""
