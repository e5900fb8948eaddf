"""The excess and the scintillation by hours, season, month, year or weather."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from processing.statistics.campaign import Statistics
from processing.statistics.conditioned import Conditioned
from processing.statistics.tables.exceedance import exceeded_column, exceeded_columns
from processing.tables import Cell, Column, Table, Values

_PERCENTS = (10, 3, 1, 0.3, 0.1, 0.03, 0.01)
_SIGMA_PERCENTS = (50, 10, 1)


def excess_table(statistics: Statistics, kind: str, classes: Mapping[str, Conditioned]) -> Table:
    """Return the excess that is exceeded in each class, for percentages of its own time."""
    exceedances = [each.excess for each in classes.values()]
    columns: dict[Column, Values] = {
        Column(kind, kind.capitalize()): list(classes),
        Column("valid_hours", "Valid hours", decimals=1): [e.valid_s / 3600 for e in exceedances],
    }
    columns |= exceeded_columns(statistics, exceedances, _PERCENTS)
    return Table(f"excess-conditioned-on-{kind}", f"Excess conditioned on {kind}", columns)


def sigma_table(kind: str, classes: Mapping[str, Conditioned]) -> Table:
    """Return the mean and some percentiles of sigma, in each class that has any windows."""
    shares = [1 - percent / 100 for percent in _SIGMA_PERCENTS]
    rows: list[tuple[Cell, ...]] = [
        (name, len(each.sigma_db), each.sigma_db.mean(), *np.quantile(each.sigma_db, shares))
        for name, each in classes.items()
        if len(each.sigma_db)
    ]
    columns = [
        Column(kind, kind.capitalize()),
        Column("windows", "Windows"),
        Column("mean_db", "Mean", "dB"),
        *map(exceeded_column, _SIGMA_PERCENTS),
    ]
    key, title = f"sigma-conditioned-on-{kind}", f"Sigma conditioned on {kind}"
    return Table.of_rows(key, title, columns, rows)
