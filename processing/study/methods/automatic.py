"""The automatic reference as a method."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.analysis import Analysis
from processing.beacon.attenuation import Attenuation, inside, subtract
from processing.beacon.automatic.detection import NIGHTLY_DIP
from processing.events import FADES
from processing.study.doubts import LOOSE_DB, DayToCheck, days_to_check, one_sided
from processing.study.methods.method import Method
from processing.utc import iso
from processing.workers import Workers

_NOTED_DIP_DB = 1.0
_DEEP_DIP = (
    "a dip of over 1 dB comes at the same hour each day, and is taken for the equipment; the "
    "summary lists it, and `with_nightly_dips` turns that off"
)


@dataclass(frozen=True)
class AutomaticMethod(Method):
    """Carries the clear-sky level through each event from both sides and from the days around.

    The reference is the posterior mean of a Gaussian process over the clear minutes, and
    `uncertainty_db` its standard deviation. See "The automatic reference" in `docs/methods.md`.
    """

    name = "auto"

    def prepare(self, analysis: Analysis, start_s: float, end_s: float, workers: Workers) -> None:
        super().prepare(analysis, start_s, end_s, workers)
        # Its scales are needed even if its events are not.
        analysis.findings(start_s, end_s, workers)

    def parameters(self) -> dict[str, object]:
        return {}

    def equipment(self, analysis: Analysis, start_s: float, end_s: float) -> list[dict[str, Any]]:
        listed = []
        for block, own in analysis.findings(start_s, end_s).items():
            span_s = max(start_s, block.core_s[0]), min(end_s, block.core_s[1])
            for term in own.terms:
                if (added := term.added.between(*span_s)).values.any():
                    first_s, last_s = added.time_s[added.values != 0][[0, -1]]
                    said = {"term": term.name, "start_utc": iso(first_s), "end_utc": iso(last_s)}
                    deepest = iso(added.time_s[np.argmin(added.values)])
                    sizes = {
                        "range_db": round(float(np.ptp(added.values)), 2),
                        "lowest_utc": deepest,
                    }
                    listed.append(
                        said | sizes | ({"gain": round(term.gain, 4)} if term.gain else {})
                    )
        return listed

    def days_to_check(self, analysis: Analysis, start_s: float, end_s: float) -> list[DayToCheck]:
        return days_to_check(analysis, start_s, end_s)

    def _attenuation(
        self, analysis: Analysis, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        level, events = analysis.campaign.level(start_s, end_s), analysis.events(start_s, end_s)
        total, reference_db, uncertainty_db = np.zeros((3, len(level)))
        doubtful, doubts = np.zeros(len(level), np.bool_), set()
        for block, own in analysis.findings(start_s, end_s).items():
            rows = level.rows_between(*block.reach_s)
            if rows.stop == rows.start:
                continue
            fit, part_s = analysis._fit(block), level.time_s[rows]
            if np.isfinite(fit.curve.level_db).all():
                weight, (own_db, spread_db) = block.weight(part_s), fit.curve.at(part_s)
                total[rows] += weight
                reference_db[rows] += weight * own_db
                uncertainty_db[rows] += weight * spread_db
                doubtful[rows] |= bool(fit.curve.doubt) | inside(part_s, one_sided(fit), FADES)
                doubts.add(fit.curve.doubt)
            dips_db = own.terms_db(part_s, NIGHTLY_DIP)
            if dips_db.min() < -_NOTED_DIP_DB:
                doubts.add(_DEEP_DIP)
        total[total == 0] = np.nan
        reference_db, uncertainty_db = reference_db / total, uncertainty_db / total
        result = subtract(level, events, reference_db, doubtful | ~(uncertainty_db < LOOSE_DB))
        return replace(result, uncertainty_db=uncertainty_db, doubts=tuple(sorted(doubts - {""})))
