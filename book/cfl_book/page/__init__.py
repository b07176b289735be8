"""What the notebooks share: their parameters, figures and text. Internal to the book."""

from collections.abc import Mapping
from typing import Any

# A notebook's clean parameters by name. The type of each is set by its kind, in parameters.KINDS.
Parameters = Mapping[str, Any]

OUTPUT_VARIABLE = "CFL_OUTPUT"  # names the folder for a notebook's files
INPUT_VARIABLE = "CFL_INPUT"  # names the folder with copies of the files that it reads
RECORD = "record.json"  # the headline results, in the folder for its files

# The names of the lifts in legends, tables and saved data.
CLASSICAL = "classical"
CARLEMAN_FOURIER = "Carleman-Fourier"
CONVENTIONAL = "conventional Fourier"
REDUCED = "reduced"
