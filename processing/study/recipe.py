"""A method with its clear air and its scintillation settings."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.analysis import CONTEXT_S, Analysis
from processing.beacon.attenuation import Attenuation, joined
from processing.beacon.carrier_to_noise import attenuation_of_cn_loss_db
from processing.beacon.scintillation import (
    Scintillation,
    ScintillationSettings,
    scintillation,
    too_slow,
)
from processing.sampling.gaps import usual_step_s
from processing.sampling.pieces import pieces_of
from processing.study.methods.automatic import AutomaticMethod
from processing.study.methods.method import Method
from processing.utc import DAY_S


@dataclass(frozen=True)
class Recipe:
    """How to get from level and events to results.

    Args:
        method: How the reference level is found; by default `AutomaticMethod`.
        clear_air: Gases and cloud along the path. Without it there is no total attenuation.
        scintillation: The windows over which it is measured.
        system_noise_k: For a record of C/N: the noise temperature in clear sky, by which its loss
            is converted to attenuation.
    """

    method: Method = field(default_factory=AutomaticMethod)
    clear_air: ClearAir | None = None
    scintillation: ScintillationSettings = field(default_factory=ScintillationSettings)
    system_noise_k: float | None = None

    def attenuation(self, analysis: Analysis, start_s: float, end_s: float) -> Attenuation:
        """The attenuation from one Unix time up to another."""
        result = self.method.attenuation(analysis, start_s, end_s, self.clear_air)
        if not self.system_noise_k:
            return result
        excess_db = attenuation_of_cn_loss_db(result.excess_db, self.system_noise_k)
        return replace(result, excess_db=excess_db)

    def apply(
        self, analysis: Analysis, start_s: float, end_s: float
    ) -> tuple[Attenuation, Scintillation]:
        """The results of a span. Those of neighbouring spans join without a seam."""
        analysis, margin_s = self.method.with_own_events(analysis), self.scintillation.margin_s
        every: list[Scintillation] = []

        def piece(span_s: tuple[float, float]) -> Attenuation:
            around_s = span_s[0] - margin_s, span_s[1] + margin_s
            own = self.attenuation(analysis, *around_s)
            events = analysis.events(*around_s)
            every.append(scintillation(own, events, self.scintillation).between(*span_s))
            return own.between(*span_s)

        spans = [(start_s, end_s)]
        if end_s - start_s <= DAY_S:
            spans = pieces_of(start_s, end_s, analysis.campaign._most_samples(start_s, end_s))
        result = joined(map(piece, spans)) if spans[1:] else piece(spans[0])
        windows = Scintillation.joined(every)
        if not windows and (why := too_slow(usual_step_s(result.level.time_s), self.scintillation)):
            result = replace(result, doubts=(*result.doubts, why))
        return result, windows

    def part(self, start_s: float, end_s: float) -> Recipe:
        """As much of it as another process needs for a span."""
        around_s = start_s - 2 * CONTEXT_S, end_s + 2 * CONTEXT_S
        clear_air = self.clear_air.part(*around_s) if self.clear_air else None
        return replace(self, method=self.method.part(*around_s), clear_air=clear_air)
