"""Choose among several columns or variables that each give a time."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import Choice, Question, excerpt
from processing.formats.text.columns import called
from processing.series import Floats

_SAME_S = 1.0
_ZONE_STEP_S = 900


@dataclass(frozen=True, eq=False)
class Candidate:
    """A sample of one of a table's times. Its dates may be read in more than one order."""

    columns: Sequence[tuple[str, int]]  # the name and number of each, that of the hour first
    readings_s: Sequence[Floats]
    states_zone: bool
    is_doubtful: bool
    start: str

    def agrees_with(self, other: Candidate, *, exactly: bool = False) -> bool:
        """To the second; or but for a zone, if this one alone states its own."""
        for own_s, other_s in itertools.product(self.readings_s, other.readings_s):
            apart_s = (own_s - other_s)[np.isfinite(own_s - other_s)]
            if self.states_zone and not (other.states_zone or exactly):
                zones_s = np.round(apart_s / _ZONE_STEP_S).clip(-56, 56) * _ZONE_STEP_S
                apart_s = apart_s - zones_s
            if len(apart_s) and np.median(np.abs(apart_s)) <= _SAME_S:
                return True
        return False


def chosen_time(
    times: Sequence[Candidate], wanted: str | None, path: Path
) -> tuple[int, list[str]]:
    """The place of the one that is `wanted`, or else that advances; and what must be said.

    Of several that advance, one that is named as UTC stands. If they disagree it is a `Question`.
    """
    distinct = [
        max(len(np.unique(own_s[np.isfinite(own_s)] // _SAME_S)) for own_s in each.readings_s)
        for each in times
    ]
    advancing = [at for at, count in enumerate(distinct) if 2 * count > max(distinct)] or [0]
    every = [(at, column) for at, each in enumerate(times) for column in each.columns]
    if named := [every[i][0] for i in called([column for _, column in every], wanted or "")]:
        return min(named, key=lambda at: at not in advancing), []
    notes = (
        [f"`time_column` was not used: none of its times is called {excerpt(wanted)}"]
        if wanted
        else []
    )
    rivals = [at for at in advancing if not times[at].is_doubtful] or advancing[:1]
    in_utc = [at for at in rivals if re.search(r"(?i)(utc|gmt)(?! ?[+-])", times[at].columns[0][0])]
    first, *others = sorted(in_utc or rivals, key=lambda at: not times[at].states_zone)
    if max(distinct) < 2 or all(times[first].agrees_with(times[at]) for at in others):
        same = [at for at in others if times[first].agrees_with(times[at], exactly=True)]
        return max([first, *same], key=lambda at: np.isfinite(times[at].readings_s[0]).sum()), notes
    hours = [times[at].columns[0] for at in rivals]
    labels = [n if n and [own for own, _ in hours].count(n) == 1 else str(i) for n, i in hours]
    choices = tuple(
        Choice(label, f"starts at {times[at].start}")
        for label, at in zip(labels, rivals, strict=True)
    )
    raise Question(
        f"{len(rivals)} columns could be the time, and they differ.", path, "time_column", choices
    )
