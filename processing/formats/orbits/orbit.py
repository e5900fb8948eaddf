"""What a file of orbits holds, in whichever format, and choosing a satellite in it."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.orbits.elements import ElementSet, NotForSgp4, catalogue_number
from processing.geometry.look_angles import Observer, Track
from processing.read_report import ReadReport
from processing.sampling.gaps import rounded_step_s
from processing.series import Floats


@dataclass(frozen=True, eq=False)
class Segment:
    """Earth-fixed x, y and z, a row a time, between which the path is smooth."""

    time_s: Floats
    position_km: Floats
    usable_s: tuple[float, float] = (-np.inf, np.inf)


@dataclass(frozen=True)
class Entry:
    """One part of a file, not yet checked: damage to another satellite's is no concern of ours."""

    number: str
    name: str
    designator: str
    load: Callable[[], ElementSet | Segment | Track]

    @property
    def title(self) -> str:
        if self.name and self.number:
            return f"{self.name} ({self.number})"
        return self.name or f"satellite {self.number or self.designator}".strip()


@dataclass(frozen=True)
class Orbit:
    """What each reader gives. A table is one entry, and its format has no catalogue number."""

    entries: list[Entry]
    understood: ReadReport
    is_table: bool = False
    site: Observer | None = None  # from which a table was seen, if it says


@dataclass(frozen=True)
class Chosen:
    """One satellite's parts, which are all of one type."""

    title: str
    parts: list[ElementSet | Segment | Track]
    understood: ReadReport
    notes: tuple[str, ...]


class UnknownSatellite(InputError):
    """The file is sound, but which of its satellites is meant is not known."""


def choose_satellite(orbit: Orbit, wanted: str, or_only: bool) -> Chosen:
    """With `or_only`, a file's only satellite is taken even if another is wanted."""
    path, notes, first = orbit.understood.path, [], orbit.entries[0]
    if orbit.is_table and (not first.name or wanted.strip().isdecimal()):
        wanted = ""
    if not (chosen := _matching(orbit.entries, wanted)):
        is_only = len(_titles(orbit.entries)) == 1
        if not (is_only and or_only):
            only = f", which holds only {first.title}" if is_only else ""
            cause = f"unknown satellite: {excerpt(wanted)} is not in this file{only}"
            raise UnknownSatellite(cause, path)
        chosen = orbit.entries
        notes.append(
            f"its only satellite, {first.title}, was taken, though the station's is {wanted}"
        )
    if len(titles := _titles(chosen)) > 1:
        some = ", ".join(titles[:4])
        cause = (
            f"{len(titles)} satellites could be meant, such as {some}; name one with `satellite`"
        )
        raise UnknownSatellite(cause, path)
    parts, refused = [], []
    for entry in chosen:
        try:
            parts.append(entry.load())
        except NotForSgp4 as error:
            refused.append(error)
    if not parts:
        raise refused[0]
    if refused:
        notes.append(f"{len(refused)} SGP4-XP element sets were left out")
    understood = replace(orbit.understood, rows=len(parts))
    if times_s := [part.time_s for part in parts if isinstance(part, Segment | Track)]:
        time_s = np.concatenate(times_s)
        understood = replace(understood, rows=len(time_s), step_s=rounded_step_s(np.unique(time_s)))
    if first.name or not orbit.is_table:
        understood = replace(understood, selected=(("satellite", titles[0]),))
    return Chosen(titles[0], parts, understood, tuple(f"{path}: {note}" for note in notes))


def _titles(entries: list[Entry]) -> list[str]:
    return list({e.number or e.name or e.designator: e.title for e in entries}.values())


def _matching(entries: list[Entry], wanted: str) -> list[Entry]:
    def key(text: str) -> str:
        return re.sub(r"[\W_]", "", text.upper())

    if not (name := key(wanted)):
        return entries
    designator = name[2:] if re.fullmatch(r"(19|20)\d{5}[A-Z]+", name) else name
    number = catalogue_number(name) or name
    chosen = [e for e in entries if number == e.number or designator == e.designator]
    chosen = chosen or [entry for entry in entries if name == key(entry.name)]
    return chosen or [e for e in entries if name in key(e.name) and not name.isdigit()]
