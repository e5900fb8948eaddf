"""The radiometer reference: the level plus the radiometer's attenuation is the baseline."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace

import numpy as np

from processing.atmosphere.clear_air import ClearAir, MeasuredClearAir
from processing.atmosphere.retrieval import Retrieval
from processing.beacon.analysis import CONTEXT_S, Analysis
from processing.beacon.attenuation import Attenuation, subtract
from processing.beacon.automatic.overrule import MARGIN_S, UNSEEN_S, Found
from processing.beacon.ruler import RulerSettings, ruler_rule_between
from processing.parameters import Parameter, Settings
from processing.sampling.running import interpolate
from processing.sampling.smoothing import smooth
from processing.series import Flag, Floats, Series
from processing.study.methods.method import Method
from processing.utc import DAY_S

_LEAST_RISE_DB = 0.5
_LONGEST_EVENT_S = CONTEXT_S


@dataclass(frozen=True)
class RadiometerSettings(Settings):
    """Which of the radiometer's readings count as an event."""

    threshold_db: float = Parameter(
        "Event above",
        "dB",
        (0, 100),
        hint="radiometric attenuation that marks an event; 0 for twice its median",
    ).field(0.0)


@dataclass(frozen=True, eq=False)
class RadiometerMethod(Method):
    """The baseline is level plus radiometric attenuation, bridged across events. Use `of`.

    Attributes:
        threshold_db: The radiometric attenuation above which there is an event.
        ruler: How the baseline is bridged and smoothed.
    """

    name = "radiometer"
    follows_unmarked_fades = False
    _calm: MeasuredClearAir  # the smoothed attenuation outside the radiometer's events
    _events: Found
    threshold_db: float
    ruler: RulerSettings = field(default_factory=RulerSettings)

    @classmethod
    def of(
        cls,
        retrieval: Retrieval,
        settings: RadiometerSettings | None = None,
        ruler: RulerSettings | None = None,
        simulated: bool = False,
    ) -> RadiometerMethod:
        """From a retrieval at the beacon's frequency and elevation.

        Args:
            retrieval: From `retrieve`.
            settings: The threshold of an event.
            ruler: How the baseline is bridged and smoothed.
            simulated: Whether the readings are simulated, which real logs refuse.
        """
        ruler, time_s, total_db = ruler or RulerSettings(), retrieval.time_s, retrieval.total_db
        usual_db = float(np.median(total_db[retrieval.good])) if retrieval.good.any() else 0.0
        threshold_db = (settings or RadiometerSettings()).threshold_db
        threshold_db = threshold_db or usual_db + max(usual_db, _LEAST_RISE_DB)
        wet = (total_db > threshold_db) | retrieval.flags["rain"] | retrieval.flags["saturated"]
        found = Found.of_wet(time_s, np.nan_to_num(total_db - usual_db, nan=10), wet)
        clear = retrieval.good & ~wet
        clear_db = smooth(time_s[clear], total_db[clear], ruler.window_s, ruler.taper_s)
        source = f"simulated {retrieval.source}" if simulated else retrieval.source
        air = MeasuredClearAir(
            time_s[clear], clear_db, _LONGEST_EVENT_S, MARGIN_S, source, cls.name, simulated
        )
        return cls(air, found, threshold_db, ruler)

    def with_own_events(self, analysis: Analysis) -> Analysis:
        return analysis.also_finding(self._events)

    def clear_air(self, given: ClearAir | None) -> ClearAir:
        return replace(self._calm, inputs=given.details() if given else {}, sees_rain=True)

    def part(self, start_s: float, end_s: float) -> RadiometerMethod:
        return replace(
            self, _calm=self._calm.part(start_s, end_s), _events=self._events.near(start_s, end_s)
        )

    def parameters(self) -> dict[str, object]:
        return asdict(self.ruler) | {"threshold_db": round(self.threshold_db, 4)}

    def _attenuation(
        self, analysis: Analysis, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        events = analysis.found(start_s - DAY_S / 2, end_s + DAY_S / 2).overruled_by(
            analysis.marked
        )

        def with_air_added(first_s: float, last_s: float) -> Series:
            level = analysis.campaign.level(first_s, last_s)
            return replace(level, values=level.values + self._seen_db(level.time_s))

        baseline = ruler_rule_between(with_air_added, start_s, end_s, events, self.ruler)
        level = analysis.campaign.level(start_s, end_s)
        reference_db = baseline.reference_db - (clear_air or self._calm).at(level.time_s)
        result = subtract(level, events, reference_db, baseline.level.has(Flag.EXTRAPOLATED))
        if np.isnan(reference_db[~level.has(Flag.ALARM) & ~result.level.has(Flag.INVALID)]).any():
            return replace(
                result, doubts=("where the radiometer has no readings there is no result",)
            )
        return result

    def _seen_db(self, time_s: Floats) -> Floats:
        return interpolate(time_s, self._calm.time_s, self._calm.values_db, UNSEEN_S, MARGIN_S)
