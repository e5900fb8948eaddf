"""What is gained by sending again after a delay."""

from __future__ import annotations

import numpy as np

from processing.statistics.campaign import Statistics
from processing.statistics.exceedance import Exceedance
from processing.statistics.tables.exceedance import PERCENT, RAIN_PERCENTS
from processing.statistics.time_diversity import DELAYS_S, lesser_key, now_key
from processing.tables import Cell, Column, Table, Values

_JITTER = 0.9  # samples a minute apart may seem a little further


def lesser_exceedances(statistics: Statistics) -> dict[int, Exceedance]:
    """Return the distribution of the lesser excess, for each delay in seconds that has one.

    A delay must be at least as long as the time between two samples.
    """
    whole = statistics.whole.exceedances
    return {
        delay_s: whole[lesser_key(delay_s)]
        for delay_s in DELAYS_S
        if delay_s >= _JITTER * statistics.tally.step_s and whole[lesser_key(delay_s)].valid_s
    }


def long_table(statistics: Statistics) -> Table:
    """Return a row for each delay and percentage: the excess, the lesser, and the gain."""
    percents = statistics.definitions.percents(RAIN_PERCENTS)
    rows: list[tuple[Cell, ...]] = []
    for delay_s, lesser in lesser_exceedances(statistics).items():
        now = statistics.whole.exceedances[now_key(delay_s)]
        both_db = (statistics.known_db(each, np.array(percents)) for each in (now, lesser))
        for percent, now_db, lesser_db in zip(percents, *both_db, strict=True):
            if np.isfinite(now_db + lesser_db):
                rows.append((delay_s, percent, now_db, lesser_db, round(now_db - lesser_db, 2)))
    columns = [
        Column("delay_s", "Delay", "s"),
        PERCENT,
        Column("attenuation_db", "Excess", "dB"),
        Column("lesser_db", "Lesser", "dB"),
        Column("gain_db", "Gain", "dB"),
    ]
    return Table.of_rows("time-diversity", "Time diversity", columns, rows)


def gain_table(statistics: Statistics) -> Table:
    """Return the gain with a row for each percentage and a column for each delay."""
    gains_db = {(delay_s, p): gain_db for delay_s, p, *_, gain_db in long_table(statistics).rows}
    percents = list(dict.fromkeys(percent for _, percent in gains_db))
    columns: dict[Column, Values] = {PERCENT: percents}
    for delay_s in lesser_exceedances(statistics):
        column = Column(f"{delay_s // 60}_min_db", f"{delay_s // 60} min", "dB", 2)
        columns[column] = [gains_db.get((delay_s, percent)) for percent in percents]
    return Table("time-diversity-gain", "Time diversity gain", columns)
