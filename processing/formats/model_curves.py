"""A user's own model: a table of percentages of the time, and the attenuation exceeded."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.text.columns import words_of
from processing.formats.text.delimited import is_comment, split_line
from processing.formats.text.options import ReadOptions
from processing.formats.text.rows import Rows, grid_of
from processing.formats.text.source import small_file
from processing.formats.text.table import Needs
from processing.formats.text.values import is_number, most
from processing.series import Floats

_PERCENT = re.compile(r"%|percent|\bpct\b|^(p|time)$")
_DECIBELS = re.compile(r"\bdb\b")
_TOTAL = re.compile(r"\b(total|a?tot)\b")
_EXCESS = re.compile(r"\b(excess|rain)\b")
_LEAST_USUAL_PERCENT = 0.001  # at which the ITU's models end
_HEADER = "give it a header such as percent,attenuation_db"


@dataclass(frozen=True, eq=False)
class ModelCurve:
    """A distribution of attenuation that the user has predicted for an average year.

    Attributes:
        path: Its file.
        column: The name of its column there; empty if it has none.
        percent: Of the time, from the least.
        attenuation_db: That is exceeded for so long.
    """

    path: Path
    column: str
    percent: Floats
    attenuation_db: Floats

    @property
    def quantity(self) -> str:
        """It is the "total" if its column says so, or says nothing and its file does."""
        for name in (self.column, self.path.stem):
            if _TOTAL.search(words_of(name)):
                return "total"
            if _EXCESS.search(words_of(name)):
                break
        return "excess"

    def at(self, percents: Floats) -> Floats:
        """Return the attenuation in dB, by a power law between two rows; NaN beyond the rows."""
        log_db = np.log(np.maximum(self.attenuation_db, 1e-9))
        within = np.log(percents).round(9), np.log(self.percent).round(9)
        return np.asarray(np.exp(np.interp(*within, log_db, np.nan, np.nan)))


def read_model_curves(path: Path) -> list[ModelCurve]:
    """Return a curve for each column of decibels. Without a header, the percentage comes first."""
    grid = grid_of(small_file(path), ReadOptions(), "profile")
    layout = grid.layout
    numeric = [at for at in layout.other_cells if most(layout.cells(at), is_number)]
    rows = Rows(grid, Needs(numeric))
    for problem in rows.skipped.told(path):
        raise problem
    last_above = layout.above[-1] if layout.above and not is_comment(layout.above[-1]) else ""
    if any(map(is_number, split_line(last_above, layout.row_format.delimiter))):
        raise InputError("this is neither a header nor a row of numbers", path, len(layout.above))
    for at, line in rows.garbled.items():
        raise InputError(f"column {layout.label(at)} is not a number", path, line)

    words = {at: words_of(f"{layout.names[at]} {layout.units[at]}") for at in numeric}
    if any(layout.names):
        of_time = _percent_column(words, path)
        others = [at for at in numeric if at != of_time and words[at]]
        varying = [at for at in others if len(np.unique(rows.columns[at])) > 1]
        of_decibels = [at for at in others if _DECIBELS.search(words[at])] or varying or others
        _refuse_fractions(words[of_time], rows.columns[of_time], path)
    else:
        _refuse_unknown_order([rows.columns[at] for at in numeric], path)
        of_time, *of_decibels = numeric
    if not of_decibels:
        raise InputError(f"no column has the attenuation; {_HEADER}", path)
    return [
        _curve(path, layout.names[at], rows.columns[of_time], rows.columns[at])
        for at in of_decibels
    ]


def _percent_column(words: dict[int, str], path: Path) -> int:
    found = [at for at in words if _PERCENT.search(words[at]) and not _DECIBELS.search(words[at])]
    if len(found) != 1:
        raise InputError(f"no one column is named as a percentage of the time; {_HEADER}", path)
    return found[0]


def _refuse_fractions(words: str, percent: Floats, path: Path) -> None:
    """A column that is only called p may hold probabilities, which are a hundred times less."""
    given = percent[percent > 0]
    is_small = len(given) and given.min() < _LEAST_USUAL_PERCENT and given.max() <= 1
    if is_small and words.strip() in ("p", "time"):
        raise InputError(f"{words.strip()} may be a fraction or a percentage; {_HEADER}", path)


def _refuse_unknown_order(columns: Sequence[Floats], path: Path) -> None:
    """Percentages span more decades than the attenuations that go with them."""
    if len(columns) == 2 and (columns[0] > 0).all() and (columns[1] > 0).any():
        decades = [np.ptp(np.log10(column[column > 0])) for column in columns]
        if decades[0] > decades[1]:
            return
    raise InputError(f"cannot tell which column is the percentage; {_HEADER}", path)


def _curve(path: Path, column: str, percent: Floats, attenuation_db: Floats) -> ModelCurve:
    is_given = np.isfinite(percent + attenuation_db) & (percent != 0)
    order = np.lexsort((-attenuation_db[is_given], percent[is_given]))
    percent, attenuation_db = percent[is_given][order], attenuation_db[is_given][order]
    name = column or "the attenuation"
    if len(np.unique(percent)) < 2:
        raise InputError(f"{name} needs two percentages or more", path)
    if percent[0] < 0 or percent[-1] > 100 or (attenuation_db < 0).any():
        raise InputError("percentages must be from 0 to 100, and attenuations at least 0 dB", path)
    if (np.diff(attenuation_db) > 0).any():
        cause = f"{name} rises with the percentage, which must be that of the time exceeded"
        raise InputError(cause, path)
    return ModelCurve(path, column, percent, attenuation_db)
