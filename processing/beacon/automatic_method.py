"""The automatic reference as a method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.analysis import Analysis
from processing.beacon.attenuation import Attenuation, event_rows, subtract
from processing.beacon.automatic.digest import Digest
from processing.beacon.automatic.overrule import Found
from processing.beacon.automatic.reference import clear_minutes, reference_curve
from processing.beacon.method import Method
from processing.clear_air import ClearAir
from processing.events import FADES, Event, step_times_s
from processing.series import Bools, Floats
from processing.utc import DAY_S
from processing.workers import Workers

_LOOSE_DB = 0.5
_REACH_S = DAY_S / 2  # clear sky this near a fade counts as being beside it


@dataclass(frozen=True)
class AutomaticMethod(Method):
    """Carries the clear-sky level through each event from both sides and from the days around."""

    name = "auto"

    def prepare(self, analysis: Analysis, start_s: float, end_s: float, workers: Workers) -> None:
        super().prepare(analysis, start_s, end_s, workers)
        # Its scales are needed even if its events are not.
        analysis.findings(start_s, end_s, workers)

    def parameters(self) -> dict[str, object]:
        return {}

    def _attenuation(
        self, analysis: Analysis, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        level, events = analysis.campaign.level(start_s, end_s), analysis.events(start_s, end_s)
        time_s = level.time_s
        sums = np.zeros((3, len(level)))
        doubtful, doubts = np.zeros(len(level), np.bool_), set()
        for block, own in analysis.findings(start_s, end_s).items():
            rows = level.rows_between(*block.reach_s)
            if rows.stop == rows.start:
                continue
            # Each block is fitted around its own view of the events, which reaches its margins.
            found = Found(own.events, own.wet_s, own.wet_db)
            known = (found if analysis.settings.find_events else Found()).overruled_by(
                [event for event in analysis.marked if event.overlaps(*block.context_s)]
            )
            minutes, part_s = analysis.minutes(*block.context_s), time_s[rows]
            curve = reference_curve(minutes, known, own.variances, part_s[0], part_s[-1])
            if np.isfinite(curve.level_db).all():
                weight = block.weight(part_s)
                sums[:, rows] += np.stack([np.ones(len(weight)), *curve.at(part_s)]) * weight
                doubtful[rows] |= bool(curve.doubt) | _one_sided(part_s, known, minutes)
                doubts.add(curve.doubt)
        reference_db, uncertainty_db = sums[1:] / np.where(sums[0] > 0, sums[0], np.nan)
        result = subtract(level, events, reference_db, doubtful | ~(uncertainty_db < _LOOSE_DB))
        return replace(result, uncertainty_db=uncertainty_db, doubts=tuple(sorted(doubts - {""})))


def _one_sided(time_s: Floats, events: Sequence[Event], minutes: Digest) -> Bools:
    """The samples in fades that lack clear sky, under the same aim, on one side or both."""
    clear_s = np.r_[-np.inf, clear_minutes(minutes, events).time_s, np.inf]
    steps_s, flagged = step_times_s(events), np.zeros(len(time_s), np.bool_)
    for fade in events:
        if fade.kind in FADES:
            after = np.searchsorted(clear_s, fade.end_s)
            before_s, after_s = clear_s[after - 1], clear_s[after]
            is_far = max(fade.start_s - before_s, after_s - fade.end_s) > _REACH_S
            if is_far or any(before_s < step_s < after_s for step_s in steps_s):
                flagged[event_rows(time_s, fade)] = True
    return flagged
