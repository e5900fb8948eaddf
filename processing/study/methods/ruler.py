"""The ruler rule as a method."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.attenuation import Attenuation
from processing.beacon.ruler import RulerSettings, ruler_rule_between
from processing.beacon.surroundings import Surroundings
from processing.sampling.gaps import usual_step_s
from processing.study.methods.method import Method


@dataclass(frozen=True)
class RulerMethod(Method):
    """Bridges each event with a straight line and smooths; see `ruler_rule`.

    Args:
        settings: The smoothing window and the averaging at an event's ends.
    """

    name = "ruler"
    settings: RulerSettings = field(default_factory=RulerSettings)

    @property
    def leans_on_clear_sky(self) -> bool:
        return True

    def parameters(self) -> dict[str, object]:
        return asdict(self.settings)

    def _attenuation(
        self, around: Surroundings, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        events, window_s = around.all_events, self.settings.window_s
        result = ruler_rule_between(around.levels.level, start_s, end_s, events, self.settings)
        if len(result.level) != 1 and not usual_step_s(result.level.time_s) >= window_s / 2:
            return result
        doubt = (
            f"the samples are too few for a {window_s:g} s window: outside events the reference "
            "just follows the level"
        )
        return replace(result, doubts=(doubt,))


@dataclass(frozen=True)
class CrossPolarRuler(RulerMethod):
    """For a cross-polar channel, whose level rises in rain: its beacon's events are bridged."""

    follows_unmarked_fades = False
