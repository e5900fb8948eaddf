"""Fadewatch for a notebook or a script.

    rows = fadewatch.attenuation("NARL_6_5_2022.txt", column="Amp_Channel-1").to_dataframe()

Each function gives the same numbers as the command or the tab that does the same. Its result has
`to_dataframe()` and `to_xarray()`, and without those libraries gives numpy arrays by name. Bad
input raises `InputError`, and what a command would warn of is a Python warning.
"""

from processing import InputError, Question
from resources import VERSION as __version__
from station.notebook.beacon import attenuation, events, read_results, scintillation, statistics
from station.notebook.columns import Columns
from station.notebook.models import predict, soundings
from station.notebook.records import read_events, read_log

__all__ = [
    "Columns",
    "InputError",
    "Question",
    "__version__",
    "attenuation",
    "events",
    "predict",
    "read_events",
    "read_log",
    "read_results",
    "scintillation",
    "soundings",
    "statistics",
]
