"""Which of a file's columns or variables is the level."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from processing.errors import Choice, InputError, Question, excerpt
from processing.formats.logs.quantity import NotALog, Quantity


def key_of(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def choose_level(
    columns: Mapping[int, Quantity],
    candidates: Sequence[int],
    wanted: str | None,
    start_of: Callable[[int], str],
    path: Path,
) -> int:
    """Columns are counted from 0. `wanted` may be any of them; else one of the `candidates` is."""
    likely = [index for index in candidates if columns[index].is_named_as_level]
    others = [index for index in candidates if columns[index].is_other]
    keys = [key_of(column.name.rpartition("/")[2]) for column in columns.values()]
    if wanted is not None:
        if len(matches := _called(columns, wanted)) == 1:
            return matches[0]
        cause = f"there is no level column called {excerpt(wanted)}."
        if matches:
            cause, candidates = f"{len(matches)} columns are called {excerpt(wanted)}.", matches
    elif len(candidates) == 1:
        return candidates[0]
    elif "leveldb" in keys and sum("level" in key for key in keys) == 1:
        return list(columns)[keys.index("leveldb")]
    elif len(rest := set(candidates) - set(others)) == 1 and columns[only := rest.pop()].is_in_db:
        return only
    elif candidates:
        cause = f"{len(candidates)} columns could be the level."
    else:
        cause = "no column holds levels: the rows have a time but no readings"
    if not candidates:
        raise InputError(cause, path)

    def choice(index: int) -> Choice:
        start = start_of(index)
        said = [f"starts at {start}" if start else "", columns[index].stated_unit]
        return Choice(columns[index].label, " ".join(filter(None, said)))

    ranked = sorted(candidates, key=lambda index: (index in others, index not in likely))
    if not set(likely) - set(others) and 3 * len(others) >= len(candidates):
        cause = cause if wanted else "no column is named for a level, or is in dB."
        raise NotALog(cause, path, "column", tuple(map(choice, ranked)))
    raise Question(cause, path, "column", tuple(map(choice, ranked)))


def _called(columns: Mapping[int, Quantity], wanted: str) -> list[int]:
    def without_unit(name: str) -> str:
        return key_of(re.sub(r"[\[(].*", "", name))

    for spelling in (lambda name: name.strip(" /"), key_of, without_unit):
        if not (own := spelling(wanted)):
            continue
        for depth in (0, 1, 2):  # the whole name, then without its groups
            ends = {i: "/".join(c.name.split("/")[-depth:]) for i, c in columns.items()}
            if matches := [index for index, end in ends.items() if spelling(end) == own]:
                return matches
    return [int(wanted) - 1] if wanted.isdecimal() and int(wanted[:9]) - 1 in columns else []
