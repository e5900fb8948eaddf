"""The method "none": attenuation that is already calibrated is taken as it stands."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.analysis import EventSettings
from processing.beacon.attenuation import Attenuation, subtract
from processing.beacon.automatic.overrule import Found
from processing.beacon.surroundings import CONTEXT_S, Surroundings
from processing.formats.store.steps import Lifetime, step
from processing.formats.text.options import ATTENUATIONS
from processing.parameters import SettingError
from processing.samples import Samples
from processing.series import Flag
from processing.study.methods.method import Method, outside_fades
from processing.utc import day_span

ALL_IS_EXCESS = "none is named, so the excess is the total as given"
_CLEAR_QUANTILE = 0.1  # of a day's total attenuation, which stands for its clear air


@step(Lifetime.MEMORY, in_memory=16)
def given_fades(samples: Samples, search: EventSettings, span_s: tuple[float, float]) -> Found:
    """Return an event wherever the attenuation passes the least fade. No value depends on these."""
    if not search.find_events:
        return Found()
    days = []
    for day in samples.spans(span_s[0] - CONTEXT_S, span_s[1] + CONTEXT_S):
        level = samples.level(*day_span(day))
        level = level[~level.has(Flag.ALARM)]
        if not len(level):
            continue
        depth_db = -level.values
        if samples.quantity == "total":
            depth_db = depth_db - np.quantile(depth_db, _CLEAR_QUANTILE)
        days.append(Found.of_wet(level.time_s, depth_db, depth_db >= search.least_fade_db))
    return Found.joined(days)


@dataclass(frozen=True)
class GivenMethod(Method):
    """The level is the attenuation with its sign turned, so the reference is 0 dB.

    Attributes:
        is_total: Whether it is a total attenuation, whose clear air is taken off for the excess.
    """

    name = "none"
    follows_unmarked_fades = False
    is_total: bool

    @classmethod
    def of(cls, samples: Samples) -> GivenMethod:
        """Return the method for a record of attenuation, and refuse any other."""
        if samples.quantity not in ATTENUATIONS:
            advice = 'give `quantity="attenuation"` or `quantity="total"`'
            raise SettingError("method", f"none is for attenuation, and this is a level; {advice}")
        return cls(samples.quantity == "total")

    def clear_air_source(self, clear_air: ClearAir | None) -> str:
        return super().clear_air_source(clear_air) or (ALL_IS_EXCESS if self.is_total else "")

    def parameters(self) -> dict[str, object]:
        return {}

    def attenuation(
        self, around: Surroundings, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        result = super().attenuation(around, start_s, end_s, clear_air)
        if not (self.is_total and np.isnan(result.clear_air_db).any()):
            return result
        doubt = "where no clear air is known, the excess is the total as given"
        return replace(result, clear_air_db=np.nan_to_num(result.clear_air_db), doubts=(doubt,))

    def _attenuation(
        self, around: Surroundings, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        level, events = around.levels.level(start_s, end_s), around.events(start_s, end_s)
        reference_db = np.zeros(len(level))
        if self.is_total and clear_air:
            reference_db -= np.nan_to_num(outside_fades(clear_air, around).at(level.time_s))
        return subtract(level, events, reference_db, np.zeros(len(level), np.bool_))
