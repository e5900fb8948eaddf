"""The radiometer reference: the level plus the radiometer's attenuation is the baseline."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace

import numpy as np

from processing.atmosphere.clear_air import ClearAir, MeasuredClearAir
from processing.atmosphere.sources import Derived
from processing.beacon.attenuation import Attenuation, subtract
from processing.beacon.automatic.overrule import MARGIN_S, UNSEEN_S, Found
from processing.beacon.ruler import RulerSettings, ruler_rule_between
from processing.beacon.surroundings import CONTEXT_S, Surroundings
from processing.formats.store.steps import Call, Lifetime, step
from processing.parameters import Parameter, Settings
from processing.sampling.running import interpolate
from processing.sampling.smoothing import smooth
from processing.series import Flag, Series
from processing.study.methods.method import Method, outside_fades

_LEAST_RISE_DB = 0.5  # of an event above the median, unless the user sets the threshold
_SATURATED_DB = 10.0  # the depth given to a reading that is too warm to give one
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
class RadiometerSky:
    """What a radiometer saw of the path.

    Attributes:
        threshold_db: The radiometric attenuation above which there is an event.
        events: Those events, and the times at which it was wet or saturated.
        calm: Its smoothed attenuation outside them, which serves as the clear air.
    """

    threshold_db: float
    events: Found
    calm: MeasuredClearAir


@step(Lifetime.MEMORY, in_memory=8)
def radiometer_sky(
    derived: Call[Derived], settings: RadiometerSettings, ruler: RulerSettings
) -> RadiometerSky:
    """Divide a retrieval at the beacon's frequency and elevation into events and calm.

    Args:
        derived: The clear air of a study that has a radiometer.
        settings: The threshold of an event.
        ruler: How the calm is smoothed.
    """
    retrieval, clear_air = derived.get().retrieval, derived.get().clear_air
    assert retrieval
    assert clear_air
    time_s, total_db = retrieval.time_s, retrieval.total_db
    usual_db = float(np.median(total_db[retrieval.good])) if retrieval.good.any() else 0.0
    threshold_db = settings.threshold_db or usual_db + max(usual_db, _LEAST_RISE_DB)
    is_wet = (total_db > threshold_db) | retrieval.flags["rain"] | retrieval.flags["saturated"]
    depth_db = np.nan_to_num(total_db - usual_db, nan=_SATURATED_DB)
    is_calm = retrieval.good & ~is_wet
    calm = MeasuredClearAir(
        time_s[is_calm],
        smooth(time_s[is_calm], total_db[is_calm], ruler.window_s, ruler.taper_s),
        gap_s=_LONGEST_EVENT_S,
        hold_s=MARGIN_S,
        description=f"simulated {retrieval.source}" if clear_air.simulated else retrieval.source,
        name=RadiometerMethod.name,
        simulated=clear_air.simulated,
        inputs=clear_air.details(),
        sees_rain=True,
    )
    return RadiometerSky(threshold_db, Found.of_wet(time_s, depth_db, is_wet), calm)


@dataclass(frozen=True)
class RadiometerMethod(Method):
    """The baseline is level plus radiometric attenuation, bridged across events.

    Its clear air must be the `calm` of a `RadiometerSky`.

    Attributes:
        threshold_db: The radiometric attenuation above which there is an event.
        ruler: How the baseline is bridged and smoothed.
    """

    name = "radiometer"
    follows_unmarked_fades = False
    threshold_db: float
    ruler: RulerSettings = field(default_factory=RulerSettings)

    def parameters(self) -> dict[str, object]:
        return asdict(self.ruler) | {"threshold_db": round(self.threshold_db, 4)}

    def _attenuation(
        self, around: Surroundings, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        assert isinstance(clear_air, MeasuredClearAir)
        events = around.all_events

        def with_air_added(first_s: float, last_s: float) -> Series:
            level = around.levels.level(first_s, last_s)
            calm = clear_air.time_s, clear_air.values_db
            seen_db = interpolate(level.time_s, *calm, UNSEEN_S, MARGIN_S)
            return replace(level, values=level.values + seen_db)

        baseline = ruler_rule_between(with_air_added, start_s, end_s, events, self.ruler)
        level = around.levels.level(start_s, end_s)
        reference_db = baseline.reference_db - outside_fades(clear_air, around).at(level.time_s)
        result = subtract(level, events, reference_db, baseline.level.has(Flag.EXTRAPOLATED))
        is_measured = ~level.has(Flag.ALARM) & ~result.level.has(Flag.INVALID)
        if np.isnan(reference_db[is_measured]).any():
            doubt = "where the radiometer has no readings there is no result"
            return replace(result, doubts=(doubt,))
        return result
