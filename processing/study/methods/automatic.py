"""The automatic reference as a method."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.analysis import Analysis
from processing.beacon.attenuation import Attenuation, inside, subtract
from processing.beacon.automatic.equipment import NIGHTLY_DIP
from processing.beacon.surroundings import Surroundings
from processing.events import FADES
from processing.study.doubts import LOOSE_DB, one_sided
from processing.study.methods.method import Method
from processing.utc import iso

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
    uses_fits = True

    def parameters(self) -> dict[str, object]:
        return {}

    def _attenuation(
        self, around: Surroundings, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        level = around.levels.level(start_s, end_s)
        weights, reference_db, uncertainty_db = np.zeros((3, len(level)))
        is_doubtful, doubts = np.zeros(len(level), np.bool_), set()
        # Where two blocks meet, their curves are blended.
        for block, steps in around.blocks_between(start_s, end_s).items():
            rows = level.rows_between(*block.reach_s)
            if rows.stop == rows.start:
                continue
            fit, time_s = steps.fit.get(), level.time_s[rows]
            if np.isfinite(fit.curve.level_db).all():
                weight = block.weight(time_s)
                curve_db, spread_db = fit.curve.at(time_s)
                weights[rows] += weight
                reference_db[rows] += weight * curve_db
                uncertainty_db[rows] += weight * spread_db
                is_doubtful[rows] |= bool(fit.curve.doubt) | inside(time_s, one_sided(fit), FADES)
                doubts.add(fit.curve.doubt)
            if steps.findings.get().terms_db(time_s, NIGHTLY_DIP).min() < -_NOTED_DIP_DB:
                doubts.add(_DEEP_DIP)
        weights[weights == 0] = np.nan
        reference_db, uncertainty_db = reference_db / weights, uncertainty_db / weights
        is_doubtful |= ~(uncertainty_db < LOOSE_DB)
        result = subtract(level, around.events(start_s, end_s), reference_db, is_doubtful)
        return replace(result, uncertainty_db=uncertainty_db, doubts=tuple(sorted(doubts - {""})))


def equipment_terms(analysis: Analysis, start_s: float, end_s: float) -> list[dict[str, Any]]:
    """For the summary: what the method takes into the reference besides clear sky and steps."""
    listed = []
    for block, findings in analysis.findings(start_s, end_s).items():
        span_s = max(start_s, block.core_s[0]), min(end_s, block.core_s[1])
        for term in findings.terms:
            added = term.added.between(*span_s)
            if not added.values.any():
                continue
            first_s, last_s = added.time_s[added.values != 0][[0, -1]]
            described: dict[str, Any] = {
                "term": term.name,
                "start_utc": iso(first_s),
                "end_utc": iso(last_s),
                "range_db": round(float(np.ptp(added.values)), 2),
                "lowest_utc": iso(added.time_s[np.argmin(added.values)]),
            }
            if term.gain:
                described["gain"] = round(term.gain, 4)
            listed.append(described)
    return listed
