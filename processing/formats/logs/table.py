"""The log in a table: ours, the LabVIEW logger's, or anyone's time and level."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from processing.errors import InputError
from processing.formats.logs import day_log
from processing.formats.logs.clock_notes import set_right
from processing.formats.logs.conversion import Conversion
from processing.formats.logs.fill import empty_in_fades
from processing.formats.logs.log import MAX_LEVEL_DB, Log, LogReport
from processing.formats.logs.ordering import in_order
from processing.formats.logs.roles import Roles, assign_roles
from processing.formats.logs.transmitter import beside_transmitter
from processing.formats.text.layout import NO_TIME_OF_DAY, NoSamples
from processing.formats.text.options import ReadOptions
from processing.formats.text.row_time import numbers_in
from processing.formats.text.selection import one_turn
from processing.formats.text.table import Needs, Records, Table
from processing.read_report import ColumnRole
from processing.samples import CN_LOSS
from processing.sampling.gaps import rounded_step_s
from processing.series import Bools, Flag, Floats, Ints
from processing.utc import DAY_S

_OUR_COLUMNS = frozenset(day_log.COLUMNS.strip().split(","))
_DETAIL = re.compile(r'"?# (\w+): (.*)')
_FORMATS = {"fadewatch": "Fadewatch's own", "labview": "LabVIEW logger"}
_LOOKED_AT, _JUMP_DB = 5000, 3.0


def log_in(
    table: Table, options: ReadOptions, rows: slice, pilot: str | None, is_ours: bool
) -> Log:
    """`pilot` is the label of a column that is no level."""
    # Saved again without its comments, a day log must still take its recalibrations.
    is_ours |= _OUR_COLUMNS.issubset(map(str.lower, table.header))
    is_stated = options.quantity is not None
    if is_ours:  # what is meant for other files that are read with it is let pass
        own = options.column in table.header
        options = replace(
            options,
            column=options.column if own else None,
            quantity=options.quantity if own or options.quantity == "cn" else "level",
            level_scale=1,
            transmit_column=None,
        )
    roles, path = assign_roles(table, options, pilot, is_ours), table.path
    sample = numbers_in(table.columns[roles.level].sample() or [""])
    conversion = Conversion.of(roles.quantity, sample, options, is_chosen=roles.is_chosen)
    if np.median(np.abs(np.nan_to_num(sample))) >= MAX_LEVEL_DB:
        conversion.notes(sample, path)  # to ask now, and not to skip each row as impossible
    records = table.read(_needs(roles, conversion, options, rows))
    values, flags = records.column(roles.level), np.zeros(len(records.time_s), np.uint8)
    if roles.alarms:
        flags = roles.alarms.of_numbers(records.column(roles.alarms.index)).astype(np.uint8)
    level_db = conversion.to_db(values)
    if options.unlock_level_db is not None:
        flags[level_db <= options.unlock_level_db] |= np.uint8(Flag.ALARM)
    level_db = np.where(level_db < MAX_LEVEL_DB, level_db, np.nan)
    # A code such as -999 stays, for the fill values to settle; and so does an alarm with no level.
    empty = np.isnan(level_db) & (flags & Flag.ALARM == 0)
    if is_ours and not options.as_recorded and records.comments:
        records.notes += set_right(records.time_s, records.line, records.comments)
    records.notes += conversion.notes(values, path)
    kept = records.one_record(~empty, level_db, is_trusted=is_ours)
    if empty.any() and len(kept):
        unlocked = _empty_in_fades(records, level_db, kept, np.flatnonzero(empty))
        flags[unlocked] |= np.uint8(Flag.ALARM)
        empty[unlocked] = False
        kept = np.union1d(kept, unlocked)
    if not len(kept) or (level_db[kept] <= -MAX_LEVEL_DB).all():
        raise NoSamples(f"column {roles.quantity.label} holds no readings at a possible time", path)
    is_code = (
        (level_db <= -MAX_LEVEL_DB)
        & (flags & Flag.ALARM > 0)
        & (level_db != (options.fill_db or 0))
    )
    level_db = np.where(is_code, np.nan, level_db) if is_code.any() else level_db

    level, kept, disorder = in_order(
        records.time_s,
        level_db,
        flags,
        _one_turn(records, level_db, kept, options),
        as_recorded=options.as_recorded,
    )
    if 2 * disorder.tied > len(level) and _are_dates(level.time_s):
        raise InputError(NO_TIME_OF_DAY, path)
    records.notes += [*disorder.notes(int(empty.sum())), *_alternation(level.values[:_LOOKED_AT])]
    taken = [conversion.taken]
    taken += [ColumnRole("alarm", table.label(roles.alarms.index))] if roles.alarms else []
    is_text = table.columns[roles.level].attrs is None
    format = "fadewatch" if is_ours and is_text else "labview" if roles.is_labview else table.format
    details = _details([text for _, text in records.comments] if is_text else table.title)
    # Our own exports call every level `level_db`, and say above it if that is C/N.
    is_cn = is_ours and not is_stated and details.get("quantity") in ("cn", CN_LOSS)
    report = LogReport(
        path=path,
        format=format.lower(),
        column=roles.quantity.label,
        columns=roles.level_names,
        simulated=details.get("simulated") == "yes",
        details=details if is_ours else {},
        skipped_lines=records.skipped.count,
        empty_cells=int(empty.sum()),
        doubt=conversion.doubt(values),
        repeated_rows=disorder.repeated,
        out_of_order_rows=disorder.out_of_order,
        warnings=tuple(map(str, records.problems)),
        understood=replace(
            records.understood.taking("log", *taken),
            format=_FORMATS.get(format, format),
            step_s=rounded_step_s(level.time_s[:_LOOKED_AT]),
            rows=len(level),
            stamping=disorder.stamping,
            # Our own format has its version, and so needs no dialect in a study.
            dialect=() if is_ours else records.report.dialect,
        ),
        quantity="cn" if is_cn else conversion.kind,
    )
    counts = (
        np.full(len(kept), np.nan) if roles.counts is None else records.column(roles.counts)[kept]
    )
    log = Log(level, counts, report)
    for index, column in roles.transmitted.items():
        log = beside_transmitter(log, roles.quantity, column, records.column(index)[kept], options)
    return log


def _empty_in_fades(records: Records, level_db: Floats, kept: Ints, empty: Ints) -> Ints:
    """Those `empty` rows that lie in the fades of the rows `kept`, and are of the same series."""
    for key in records.keys:
        if len(codes := np.unique(key.codes[kept])) == 1:
            empty = empty[key.codes[empty] == codes[0]]
    rows = np.concatenate([kept, empty])
    return rows[empty_in_fades(records.time_s[rows], level_db[rows])]


def _needs(roles: Roles, conversion: Conversion, options: ReadOptions, rows: slice) -> Needs:
    alarms, code = roles.alarms, [options.fill_db]

    def faults(values: Mapping[int, Floats], is_unterminated: bool) -> dict[str, Bools]:
        level_db, torn = (
            conversion.to_db(values[roles.level]),
            np.zeros(len(values[roles.level]), np.bool_),
        )
        impossible = np.abs(level_db) >= MAX_LEVEL_DB
        if options.unlock_level_db is not None:
            impossible &= level_db > options.unlock_level_db
        elif code[0] is None and options.find_fill:
            code[0] = _code_among(level_db[level_db <= -MAX_LEVEL_DB])
        if is_unterminated and alarms and roles.counts is not None and len(torn) > 1:
            # In our own log it is the flag letters that a tear can take unnoticed.
            before, last = np.nan_to_num(values[alarms.index][-2:]).astype(int)
            torn[-1] = not last and (values[roles.counts][-1] in (0, 4095) or before & Flag.ALARM)
        return {
            "the level is not a possible value in dB": impossible & (level_db != (code[0] or 0)),
            "the last row is cut short": torn,
        }

    words = {alarms.index: alarms.of_word} if alarms and alarms.of_word else {}
    others = alarms.index if alarms else None, roles.counts, *roles.transmitted
    return Needs(
        [roles.level, *(index for index in others if index is not None)],
        {roles.level: "the level is not a number"} | dict.fromkeys(words, "unknown alarm symbol"),
        words,
        faults,
        is_log=True,
        rows=rows,
    )


def _code_among(impossible: Floats) -> float | None:
    """A fill value such as -999 stays a row, for it may be loss of lock. Alone it is damage."""
    values, counts = np.unique(impossible[np.isfinite(impossible)], return_counts=True)
    is_code = len(values) and counts.max() > max(1, len(impossible) / 2)
    return float(values[counts.argmax()]) if is_code else None


def _details(comments: Iterable[str]) -> dict[str, str]:
    details: dict[str, str] = {}
    for match in filter(None, map(_DETAIL.match, comments)):
        if details.get(match[1]) != "yes":  # what is partly simulated is simulated
            details[match[1]] = match[2].rstrip('",;\t')
    return details


def _one_turn(records: Records, level_db: Floats, rows: Ints, options: ReadOptions) -> Ints:
    time_s = records.time_s[rows]
    steps_s = np.diff(time_s[:_LOOKED_AT])
    is_even = not len(steps_s) or np.quantile(steps_s, 0.4) > np.quantile(steps_s, 0.9) / 4
    if is_even and np.all(np.diff(time_s) > 0):
        return rows
    own, turn = one_turn(time_s, level_db[rows], options.select, records.report.path)
    records.selected.update(turn)
    return rows[own]


def _are_dates(time_s: Floats) -> bool:
    steps_s = np.diff(np.unique(time_s))
    return bool(len(steps_s) and steps_s.min() >= DAY_S - 3600)  # summer time shortens one


def _alternation(level_db: Floats) -> list[str]:
    """Evenly spaced series in turn cannot be told apart safely: one lost row would swap them."""
    level_db = level_db[np.isfinite(level_db)]
    if len(level_db) < 20 or (jump_db := np.median(np.abs(np.diff(level_db)))) < _JUMP_DB:
        return []
    return [f"the level jumps by {jump_db:.0f} dB from row to row, as several series in turn would"]
