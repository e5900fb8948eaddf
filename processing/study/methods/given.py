"""The method "none": attenuation that is already calibrated is taken as it stands."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.analysis import CONTEXT_S, Analysis, EventSettings
from processing.beacon.attenuation import Attenuation, subtract
from processing.beacon.automatic.overrule import Found
from processing.formats.text.options import ATTENUATIONS
from processing.parameters import SettingError
from processing.samples import Samples
from processing.series import Flag
from processing.study.methods.method import Method
from processing.utc import day_span

ALL_IS_EXCESS = "none is named, so the excess is the total as given"
_CLEAR_QUANTILE = 0.1  # of a day's total attenuation, which stands for its clear air


@dataclass(frozen=True, eq=False)
class GivenMethod(Method):
    """The level is the attenuation with its sign turned, so the reference is 0 dB. Use `of`.

    Of a total attenuation, the clear air is taken off to give the excess.
    """

    name = "none"
    follows_unmarked_fades = False
    _is_total: bool
    _events: Found

    @classmethod
    def of(
        cls, samples: Samples, search: EventSettings, span_s: tuple[float, float]
    ) -> GivenMethod:
        """An event is where the attenuation passes the least fade. No value depends on that."""
        if samples.quantity not in ATTENUATIONS:
            advice = 'give `quantity="attenuation"` or `quantity="total"`'
            raise SettingError("method", f"none is for attenuation, and this is a level; {advice}")
        is_total, days = samples.quantity == "total", []
        for day in (
            samples.spans(span_s[0] - CONTEXT_S, span_s[1] + CONTEXT_S)
            if search.find_events
            else ()
        ):
            level = samples.level(*day_span(day))
            if len(level := level[~level.has(Flag.ALARM)]):
                clear_db = np.quantile(-level.values, _CLEAR_QUANTILE) if is_total else 0.0
                depth_db = -level.values - clear_db
                days.append(Found.of_wet(level.time_s, depth_db, depth_db >= search.least_fade_db))
        return cls(is_total, Found.joined(days))

    def with_own_events(self, analysis: Analysis) -> Analysis:
        unsearched = replace(analysis.settings, find_events=False)
        return analysis.changed(analysis.marked, unsearched).also_finding(self._events)

    def part(self, start_s: float, end_s: float) -> GivenMethod:
        return replace(self, _events=self._events.near(start_s, end_s))

    def clear_air_source(self, clear_air: ClearAir | None) -> str:
        return super().clear_air_source(clear_air) or (ALL_IS_EXCESS if self._is_total else "")

    def parameters(self) -> dict[str, object]:
        return {}

    def attenuation(
        self, analysis: Analysis, start_s: float, end_s: float, clear_air: ClearAir | None = None
    ) -> Attenuation:
        result = super().attenuation(analysis, start_s, end_s, clear_air)
        if not (self._is_total and np.isnan(result.clear_air_db).any()):
            return result
        doubt = "where no clear air is known, the excess is the total as given"
        return replace(result, clear_air_db=np.nan_to_num(result.clear_air_db), doubts=(doubt,))

    def _attenuation(
        self, analysis: Analysis, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        level, events = analysis.campaign.level(start_s, end_s), analysis.events(start_s, end_s)
        reference_db = np.zeros(len(level))
        if self._is_total and clear_air:
            reference_db -= np.nan_to_num(clear_air.at(level.time_s))
        return subtract(level, events, reference_db, np.zeros(len(level), np.bool_))
