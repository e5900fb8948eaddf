"""Take the power that a link sends out of the level that it receives."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.errors import Choice, Question
from processing.formats.logs.conversion import Conversion
from processing.formats.logs.fill import without_fill
from processing.formats.logs.log import Log, Transmitter
from processing.formats.logs.quantity import Quantity
from processing.formats.text.layout import NoSamples
from processing.formats.text.options import ATTENUATIONS, ReadOptions
from processing.read_report import ColumnRole
from processing.series import Flag, Floats

_MOST_SENT_DBM = 99.0  # beyond it lie only codes, such as 255
_MOVES_DB = 0.5  # less is the scatter of a power meter


def beside_transmitter(
    log: Log, level: Quantity, column: Quantity, sent: Floats, options: ReadOptions
) -> Log:
    """Return the log less the power sent, if `options` name it. Otherwise its report notes it.

    Args:
        log: As it was read.
        level: Its level's column.
        column: That of the transmit power.
        sent: The values in that column, one for each sample.
        options: By which the log is read.
    """
    report, sent_dbm = log.report, as_dbm(column, sent)
    known = np.isfinite(sent_dbm)
    if not options.transmit_column:
        if report.quantity in ATTENUATIONS or not known.any():
            return log
        transmitters = (*report.transmitters, transmitter_of(level, column, sent_dbm))
        return replace(log, report=replace(report, transmitters=transmitters))

    if not known.any():
        raise NoSamples(f"column {column.label} holds no possible transmit power", report.path)
    log = without_fill(log, options)  # a fill value is one exact number only until now
    kept = known | log.level.has(Flag.ALARM)
    less_sent = replace(log.level, values=log.level.values - sent_dbm)
    warnings = log.report.warnings
    if not kept.all():
        warnings += (f"{report.path}: {np.sum(~kept)} rows with no transmit power were left out",)
    role = ColumnRole("transmit power", column.label, "subtracted")
    report = replace(report, warnings=warnings, understood=report.understood.taking("log", role))
    return Log(less_sent[kept], log.counts[kept], report)


def as_dbm(column: Quantity, sent: Floats) -> Floats:
    """Return a column of transmit power in dB, with NaN where it holds a code."""
    kind = "power" if column.is_in_watts else "level"
    sent_dbm = Conversion(column, kind, True, ReadOptions()).to_db(sent)
    return np.where(np.abs(sent_dbm) < _MOST_SENT_DBM, sent_dbm, np.nan)


def transmitter_of(level: Quantity, column: Quantity, sent_dbm: Floats) -> Transmitter:
    """Describe a column of transmit power that has some values."""
    # A terminal that logs the C/N of its downlink may well log the power of its uplink.
    is_plain = column.is_plainly_transmitted and not level.is_carrier_to_noise
    least_dbm, most_dbm = float(np.nanmin(sent_dbm)), float(np.nanmax(sent_dbm))
    return Transmitter(column.label, least_dbm, most_dbm, is_plain)


def moving_transmitter(transmitters: Iterable[Transmitter], path: Path | None) -> str | None:
    """Return the column of a transmit power that moves, and so must be taken out.

    Raises:
        Question: If it is in doubt which column that is, or whether it drives this level.
    """
    columns: dict[str, list[Transmitter]] = {}
    for transmitter in transmitters:
        columns.setdefault(transmitter.column, []).append(transmitter)
    extents_dbm = {
        column: (min(t.least_dbm for t in seen), max(t.most_dbm for t in seen))
        for column, seen in columns.items()
    }
    moving = [column for column, (low, high) in extents_dbm.items() if high - low > _MOVES_DB]
    if not moving:
        return None
    if len(columns) == 1 and all(transmitter.is_plain for transmitter in columns[moving[0]]):
        return moving[0]
    choices = [
        Choice(column, "it moves from {:g} to {:g}".format(*extents_dbm[column]))
        for column in moving
    ]
    choices.append(Choice("none", "the level does not follow it"))
    cause = "a transmit power moves, which would hide the fades if it is this link's. Is it?"
    raise Question(cause, path, "transmit_column", tuple(choices))


def taken_out(column: str) -> str:
    """Return the warning that this column was subtracted without the user's word."""
    return (
        f"the transmit power in column {column} moves, so it was taken out of the level; to leave "
        'it in, give `transmit_column="none"`'
    )
