"""Orbital element sets, in whichever format, and choosing a satellite among them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from sgp4.api import SGP4_ERRORS, Satrec

from processing.errors import InputError, excerpt
from processing.utc import DAY_S, UNIX_EPOCH_JD


@dataclass(frozen=True)
class ElementSet:
    title: str
    satellite: Satrec

    @property
    def epoch_s(self) -> float:
        return float(
            (self.satellite.jdsatepoch - UNIX_EPOCH_JD + self.satellite.jdsatepochF) * DAY_S
        )


@dataclass(frozen=True)
class Entry:
    """One set of a file, not yet checked: damage to another satellite's is no concern of ours."""

    number: str
    name: str
    designator: str
    load: Callable[[], Satrec]

    @property
    def title(self) -> str:
        return f"{self.name} ({self.number})" if self.name else f"satellite {self.number}"


def choose_satellite(entries: Sequence[Entry], wanted: str, path: Path) -> list[ElementSet]:
    def key(text: str) -> str:
        return re.sub(r"[\W_]", "", text.upper())

    name, chosen = key(wanted), list(entries)
    if name:
        designator = name[2:] if re.fullmatch(r"(19|20)\d{5}[A-Z]+", name) else name
        chosen = [e for e in entries if name.lstrip("0") == e.number or designator == e.designator]
        chosen = chosen or [entry for entry in entries if name == key(entry.name)]
        chosen = chosen or [e for e in entries if name in key(e.name) and not name.isdigit()]
    if not chosen:
        raise InputError(f"unknown satellite: {excerpt(wanted)} is not in this file", path)
    if len(titles := {entry.number or entry.name: entry.title for entry in chosen}) > 1:
        some = ", ".join(list(titles.values())[:4])
        cause = (
            f"{len(titles)} satellites could be meant, such as {some}; name one with --satellite"
        )
        raise InputError(cause, path)
    sets = [ElementSet(entry.title, entry.load()) for entry in chosen]
    for each in sets:
        if each.satellite.error:
            raise InputError(
                f"the element set is corrupt: {SGP4_ERRORS[each.satellite.error]}", path
            )
    return sets
