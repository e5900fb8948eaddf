"""Pick one series from a file that holds several, or ask which."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from processing.errors import Choice, InputError, Question, excerpt
from processing.formats.text.columns import key_of
from processing.formats.text.delimited import Words
from processing.formats.text.layout import Layout
from processing.formats.text.values import bare, is_number, most, to_number
from processing.read_report import ReadReport
from processing.series import Bools, Floats

Pairs = tuple[tuple[str, str], ...]
_MOST_LABELS = 5000
_MOST_CARRIERS = 8
_KEY = (
    "link|sublink|channel|chan|beacon|pol|polari[sz]ation|satellite|station|site|receiver|terminal"
    "|sensor|device|band|gauge|sat|source|src|antenna|ant"
)
_ID = re.compile(rf".*[\W_]id|(?:{_KEY})s?[\W_]?(?:id|name|no|nr|number)|id", re.IGNORECASE)
_FREQUENCY = re.compile(r"(?:\w+[\W_])?freq(?:uency)?(?:[\W_]*[kmg]?hz\W?)?|f?[\W_]*ghz", re.I)
_TURN, _APART_DB = "turn", 1.0


def is_same(name: str, other: str) -> bool:
    """As a person would match them: 154 is 154.0, and Link ID is link_id."""
    if is_number(name) and is_number(other):
        return bool(np.isclose(to_number(name), to_number(other), rtol=1e-7, atol=0))
    return key_of(name) == key_of(other)


def pick(name: str, labels: Sequence[str], wanted: Sequence[str], path: Path) -> int:
    """The place of the label that is wanted. Labels that are no numbers may be counted, from 1."""
    places = {at for at, label in enumerate(labels) if label in wanted}
    places = places or {at for at, n in enumerate(labels) if any(is_same(n, w) for w in wanted)}
    if not places and not any(map(is_number, labels)):
        places = {int(w) - 1 for w in wanted if w.isdecimal() and 0 < int(w[:9]) <= len(labels)}
    if len(places) == 1:
        return places.pop()
    if places:
        raise InputError(f"`select` matches {len(places)} values of {name}; give one", path)
    cause = f"it holds {len(labels)} series, told apart by {name}."
    if wanted:
        cause = f"there is no {name} {excerpt(wanted[0])}."
    raise Question(cause, path, "select", tuple(Choice(f"{name}={n}", "") for n in labels))


def values_for(select: Pairs, *names: str) -> list[str]:
    return [value for key, value in select if any(name and is_same(key, name) for name in names)]


def is_key(name: str, cells: Sequence[str]) -> bool:
    """Whether a column's name says that it tells series apart. A level may be called "beacon"."""
    if _ID.fullmatch(name) or _FREQUENCY.fullmatch(name):
        return True
    is_small = most(cells, lambda cell: cell.isdecimal() and len(cell) < 3) and len(set(cells)) < 9
    return bool(re.fullmatch(_KEY, name, re.I)) and (is_small or not most(cells, is_number))


@dataclass(frozen=True, eq=False)
class Key:
    """A column that may tell series apart. Each row's code is a place among the labels."""

    name: str
    labels: Sequence[str]
    codes: NDArray[np.integer]
    wanted: Sequence[str]
    is_named: bool


class Keys:
    """Those of a table, gathered block by block."""

    def __init__(self, layout: Layout, select: Pairs) -> None:
        self._names = {i: layout.label(i) for i in layout.other_cells}
        self._wanted = {i: values_for(select, n, str(i + 1)) for i, n in self._names.items()}
        self._named = {i for i in self._names if is_key(layout.names[i], layout.cells(i))}
        text = (i for i in self._names if most(layout.cells(i), lambda cell: not is_number(cell)))
        cells = {*self._named, *list(text)[:20], *(i for i in self._names if self._wanted[i])}
        self._labels: dict[int, dict[str, int]] = {index: {} for index in sorted(cells)}
        self._codes: dict[int, list[NDArray[np.int32]]] = {index: [] for index in cells}

    def forget(self, cells: Iterable[int]) -> None:
        for index in cells:
            self._labels.pop(index, None)

    @property
    def columns(self) -> list[int]:
        """The places of the columns whose words are still needed."""
        return list(self._labels)

    def feed(self, words: Mapping[int, Words], kept: Bools) -> None:
        for index, labels in list(self._labels.items()):
            texts, places = words[index].labels, words[index].codes[kept]
            own = np.zeros(len(texts), np.int32)
            for place in np.flatnonzero(np.bincount(places)).tolist():
                own[place] = labels.setdefault(bare(texts[place]), len(labels))
            self._codes[index].append(own[places])
            if len(labels) > _MOST_LABELS and not self._wanted[index]:
                del self._labels[index], self._codes[index]

    def gathered(self) -> list[Key]:
        return [
            Key(
                self._names[i],
                list(own),
                np.concatenate(self._codes[i]),
                self._wanted[i],
                i in self._named,
            )
            for i, own in self._labels.items()
        ]


def one_series(
    keys: Iterable[Key], among: Bools, time_s: Floats, level_db: Floats | None, path: Path
) -> tuple[Bools, Pairs]:
    """Its rows `among` these, and how it was picked. Raises `Question` if that is left open."""
    kept, selected = among.copy(), []
    for key in sorted(keys, key=lambda key: not key.wanted):
        present = [code for code in np.unique(key.codes[kept]).tolist() if key.labels[code]]
        own = replace(key, labels=[key.labels[code] for code in present], codes=key.codes[kept])
        if key.wanted or _differ(own, time_s[kept], None if level_db is None else level_db[kept]):
            at = pick(key.name, own.labels, key.wanted, path)
            kept &= key.codes == present[at]
            selected.append((key.name, own.labels[at]))
    return kept, tuple(selected)


def _differ(key: Key, time_s: Floats, level_db: Floats | None) -> bool:
    if not 2 <= len(key.labels) <= len(key.codes) / 2:
        return False
    if _FREQUENCY.fullmatch(key.name) and all(map(is_number, key.labels)):
        frequencies = np.array([to_number(label) for label in key.labels])
        if _is_measured(frequencies, key.codes, time_s):
            return False
        if np.ptp(frequencies) < 0.01 * frequencies.max():  # one carrier, as it was tracked
            return len(np.unique(time_s)) < 0.7 * len(time_s) and len(key.labels) <= _MOST_CARRIERS
    order = np.argsort(time_s, kind="stable")
    changes = np.diff(key.codes[order]) != 0
    if key.is_named or (changes.mean() > 0.4 and len(key.labels) <= len(key.codes) / 4):
        return True
    # A word for the weather changes as the level passes some value. With a source, the level jumps.
    counts = np.bincount(key.codes)
    if level_db is None or changes.sum() < 4 or np.sort(counts)[-2] < counts.max() / 4:
        return False
    jumps_db = np.nan_to_num(np.abs(np.diff(level_db[order])))
    usual_db = np.quantile(jumps_db[~changes], 0.9)
    return bool(np.quantile(jumps_db[changes], 0.25) > max(_APART_DB, 3 * usual_db))


def _is_measured(frequencies: Floats, codes: NDArray[np.integer], time_s: Floats) -> bool:
    """Whether a frequency wanders from row to row, as a carrier's measured offset does.

    Those of several carriers share their times, or are few, or come round in a fixed order.
    """
    if len(frequencies) <= _MOST_CARRIERS or len(np.unique(time_s)) < 0.7 * len(time_s):
        return False
    in_time = codes[np.argsort(time_s, kind="stable")].astype(np.int64)
    successions = np.unique(in_time[:-1] * (in_time.max() + 1) + in_time[1:])
    return len(successions) > 2 * len(frequencies)


def one_turn(time_s: Floats, level_db: Floats, select: Pairs, path: Path) -> tuple[Bools, Pairs]:
    """Rows that come together may be series in turn, with no column to tell them apart."""
    everything = np.ones(len(time_s), np.bool_), ()
    order = np.argsort(time_s, kind="stable")
    steps_s = np.diff(time_s[order], prepend=-np.inf)
    if len(steps_s) < 20:
        return everything
    firsts = np.flatnonzero(steps_s > np.quantile(steps_s[1:5000], 0.9) / 4)
    counts = np.diff(firsts, append=len(order))
    usual = int(np.median(counts))
    if usual < 2 or np.sum(counts == usual) < 10:
        return everything
    rows = order[firsts[counts == usual, None] + np.arange(usual)]
    apart_db = np.median(np.nan_to_num(level_db[rows] - level_db[rows[:, :1]]), axis=0)
    if np.ptp(apart_db) < _APART_DB and not values_for(select, _TURN):
        return everything
    at = pick(_TURN, [str(n + 1) for n in range(usual)], values_for(select, _TURN), path)
    return np.isin(np.arange(len(time_s)), rows[:, at]), ((_TURN, str(at + 1)),)


def unused(select: Pairs, inputs: Iterable[ReadReport]) -> list[str]:
    """Warnings of what picked nothing in any of these. A number may stand for any name."""
    used = [name for each in inputs for name, _ in each.selected]
    return [
        f'`select="{name}={value}"` was not used: no input has series told apart by {name}'
        for name, value in select
        if not any(name.isdecimal() or is_same(name, other) for other in used)
    ]
