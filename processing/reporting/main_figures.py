"""The few numbers with which a page of results opens."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from processing.figures import Page
from processing.statistics.campaign import Statistics
from processing.tables import Cell, Table

_PERCENTS = (1, 0.1, 0.01)
_OF_A_CLASS = "0_1_percent_db"
# By a page's key: the column of its first table, the rows to take by their first cell, a caption.
_PICKED: dict[str, tuple[str, Sequence[float], str]] = {
    "excess": ("measured_db", _PERCENTS, "Excess at {} %"),
    "total": ("measured_db", _PERCENTS, "Total at {} %"),
    "variability": ("std_db", _PERCENTS, "Spread of the years at {} %"),
    "worst-month": ("excess_db", _PERCENTS, "Excess at {} % of that month"),
    "rain-rate": ("rain_rate_mm_h", _PERCENTS, "Rain rate at {} %"),
    "fade-duration": ("median_s", (3, 5, 10), "Median fade over {} dB"),
    "fade-slope": ("median_db_s", (2, 5, 10), "Median slope at {} dB"),
    "time-diversity": ("10_min_db", _PERCENTS, "Gain of 10 min at {} %"),
    "sky-noise": ("sky_noise_k", _PERCENTS, "Sky noise at {} %"),
}


def record_figures(statistics: Statistics) -> dict[str, str]:
    """Return the excess at three percentages, the valid time and the events, by their captions."""
    excess = statistics.whole.exceedances["excess"]
    figures = {
        f"Excess at {percent:g} %": _spelled(statistics.exceeded_db(excess, percent), "dB", 2)
        for percent in _PERCENTS
    }
    figures["Valid time"] = f"{statistics.whole.availability_percent:.2f} %"
    figures["Listed events"] = str(len(statistics.events))
    return figures


def main_figures(page: Page, of_record: dict[str, str]) -> dict[str, str]:
    """Return a page's own figures, and then the record's valid time and events.

    A page that has none of its own gets all of `of_record`, which are the `record_figures`.
    """
    figures = _own_figures(page, page.tables[0]) if page.tables else {}
    if not figures:
        return of_record
    return figures | {caption: of_record[caption] for caption in ("Valid time", "Listed events")}


def _own_figures(page: Page, table: Table) -> dict[str, str]:
    columns = {column.key: column for column in table.columns}
    firsts = table.cells(next(iter(table.columns)))
    if page.key in _PICKED and _PICKED[page.key][0] in table:
        key, wanted, caption = _PICKED[page.key]
        column = columns[key]
        return {
            caption.format(f"{first:g}"): _spelled(cell, column.unit, column.decimals)
            for first, cell in zip(firsts, table.cells(column), strict=True)
            if first in wanted
        }
    if _OF_A_CLASS in table and np.isfinite(table[_OF_A_CLASS]).sum() > 1:
        excess_db = table[_OF_A_CLASS]
        rows = {"Most": int(np.nanargmax(excess_db)), "Least": int(np.nanargmin(excess_db))}
        return {
            f"{word} at 0.1 %: {firsts[row]}": _spelled(float(excess_db[row]), "dB", 2)
            for word, row in rows.items()
        }
    if "peak_db" in table and np.isfinite(table["peak_db"]).any():
        return {
            "Deepest event": _spelled(float(np.nanmax(table["peak_db"])), "dB", 1),
            "Longest event": _spelled(float(np.nanmax(table["minutes"])), "min", 0),
        }
    if "mean_sigma_db" in table and np.isfinite(table["mean_sigma_db"]).any():
        return {"Mean sigma, greatest month": _spelled(np.nanmax(table["mean_sigma_db"]), "dB", 3)}
    return {}


def _spelled(cell: Cell, unit: str, decimals: int | None) -> str:
    """Return a number with its unit, or else the words that say why there is none."""
    if isinstance(cell, str):
        return cell
    if cell is None or np.isnan(cell):
        return "—"
    if decimals is None:
        decimals = 2 if unit == "dB" else None
    return f"{cell:.4g} {unit}" if decimals is None else f"{cell:.{decimals}f} {unit}"
