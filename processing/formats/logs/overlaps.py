"""Logs of one time: the same beacon twice, of which one stands, or two beacons."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from glob import escape
from pathlib import Path

import numpy as np

from processing.errors import Choice, Question
from processing.formats.logs.log import LogReport
from processing.formats.logs.ordering import covered
from processing.formats.text.selection import Pairs, values_for
from processing.formats.text.values import is_number, to_number
from processing.series import Series

FILE, FREQUENCY = "file", "frequency_ghz"
_SAME_BEACON = 0.01  # of the frequency
_APART_DB, _APART_IN_FADES_DB = 1.0, 3.0
_LEAST_SHARED = 10
_DATE = re.compile(r"\d{4}[-_.]\d\d?[-_.]\d\d?|\d\d?[-_.]\d\d?[-_.]\d{4}|\d{6,}")


def selected_files(paths: Sequence[Path], select: Pairs) -> list[Path]:
    """Those whose name, or folder and name, fits a pattern such as `ka_*.csv`."""
    if not (patterns := values_for(select, FILE)):
        return list(paths)
    kept = [p for p in paths if any(fnmatchcase(_named(p, "/" in n), n) for n in patterns)]
    if not kept:
        raise Question(f"no log is called {patterns[0]}.", None, "select", _families(paths))
    return kept


def one_frequency(reports: Sequence[LogReport], select: Pairs) -> list[bool]:
    """Which logs are of the frequency that is wanted. Raises `Question` if they state several."""
    said = [report.details.get(FREQUENCY) or _ghz_in(report.path.name) for report in reports]
    known = {text: to_number(text) for text in said if is_number(text)}
    wanted = [to_number(text) for text in values_for(select, FREQUENCY) if is_number(text)]
    if not known:
        return [True] * len(reports)
    aim_ghz = wanted[0] if wanted else min(known.values())
    near = {text for text, ghz in known.items() if abs(ghz - aim_ghz) <= _SAME_BEACON * aim_ghz}
    if len(near) == len(known) or (wanted and near):
        return [text in near or (text not in known and len(near) == len(known)) for text in said]
    cause = (
        f"no log is of {aim_ghz:g} GHz." if wanted else f"the logs are of {len(known)} frequencies."
    )
    choices = (Choice(f"{FREQUENCY}={text}", reports[said.index(text)].path.name) for text in known)
    raise Question(cause, reports[0].path, "select", tuple(choices))


def refuse_two_beacons(first: tuple[Path, Series], second: tuple[Path, Series]) -> float:
    """How far apart their levels are, in dB. Side by side and far apart, they are a `Question`."""
    one, other = (level[np.isfinite(level.locked_values())] for _, level in (first, second))
    shared = other[covered(one.time_s, other.time_s)]
    if len(shared) < _LEAST_SHARED:
        return 0.0
    apart_db = np.abs(shared.values - np.interp(shared.time_s, one.time_s, one.values))
    usual_db, most_db = np.quantile(apart_db, [0.5, 0.995]).tolist()
    shorter_s = min(np.ptp(level.time_s) for level in (one, other))
    is_beside = np.ptp(shared.time_s) > shorter_s / 2
    if is_beside and (usual_db > _APART_DB or most_db > _APART_IN_FADES_DB):
        by = f"by {usual_db:.1f} dB" if usual_db > _APART_DB else f"by up to {most_db:.1f} dB"
        cause = (
            f"this and {second[0].name} cover the same time and differ {by}, as two frequencies "
            "or links would."
        )
        raise Question(cause, first[0], "select", _families([first[0], second[0]]))
    return float(usual_db)


def _ghz_in(name: str) -> str:
    match = re.search(r"(?<![\d.])(\d{1,3})(?:[.,p](\d+))?[ _-]?ghz", name, re.IGNORECASE)
    return ".".join(filter(None, match.groups())) if match else ""


def _named(path: Path, with_folder: bool) -> str:
    return f"{path.resolve().parent.name}/{path.name}" if with_folder else path.name


def _families(paths: Iterable[Path]) -> tuple[Choice, ...]:
    """A pattern for each run of daily files; or else each file's own name."""
    paths = list(paths)
    with_folder = len({path.name for path in paths}) < len(paths)
    names = [escape(_named(path, with_folder)) for path in paths]
    patterns = dict.fromkeys(_DATE.sub("*", name) for name in names)
    tell_apart = all(sum(fnmatchcase(n, p) for n in names) < len(names) for p in patterns)
    return tuple(Choice(f"{FILE}={text}", "") for text in (patterns if tell_apart else names))
