"""Fadewatch for a notebook or a script.

    rows = fadewatch.attenuation("NARL_6_5_2022.txt", column="Amp_Channel-1").to_dataframe()

Each function gives the same numbers as the command or the tab that does the same. Its result has
`to_dataframe()` and `to_xarray()`, and gives numpy arrays by name. Bad
input raises `InputError`, and what a command would warn of is a Python warning.
"""

import importlib.util
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any


def _refuse_hidden_packages() -> None:
    """Our other packages have common names, and Python looks in the user's folder first."""
    ours = Path(__file__).resolve().parents[1]
    for name in ("processing", "station", "resources"):
        spec = importlib.util.find_spec(name)
        if spec and not getattr(sys, "frozen", False):
            found = Path(spec.origin or next(iter(spec.submodule_search_locations or [name])))
            if found.resolve().parent != (ours / name).resolve():
                raise ImportError(
                    f"{found} hides Fadewatch's own package `{name}`. Rename it, or start Python "
                    "in another folder."
                )


_refuse_hidden_packages()

from processing.errors import InputError, Question  # noqa: E402
from resources import VERSION as __version__  # noqa: E402

if TYPE_CHECKING:
    from fadewatch.notebook.beacon import (
        attenuation,
        diversity,
        events,
        figure,
        read_results,
        scintillation,
        statistics,
    )
    from fadewatch.notebook.columns import Columns
    from fadewatch.notebook.models import predict, soundings
    from fadewatch.notebook.records import read_events, read_log
    from fadewatch.notebook.study import Study

__all__ = [
    "Columns",
    "InputError",
    "Question",
    "Study",
    "__version__",
    "attenuation",
    "diversity",
    "events",
    "figure",
    "predict",
    "read_events",
    "read_log",
    "read_results",
    "scintillation",
    "soundings",
    "statistics",
]

# The recorder imports this package for its command line, and must stay small.
_MODULES = {
    "beacon": (
        "attenuation",
        "diversity",
        "events",
        "figure",
        "read_results",
        "scintillation",
        "statistics",
    ),
    "columns": ("Columns",),
    "models": ("predict", "soundings"),
    "records": ("read_events", "read_log"),
    "study": ("Study",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"fadewatch.notebook.{module}"), name)
    raise AttributeError(f"module 'fadewatch' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
