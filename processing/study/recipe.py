"""A method with its clear air and its scintillation settings, and the step that applies it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.analysis import Analysis
from processing.beacon.attenuation import Attenuation, joined
from processing.beacon.carrier_to_noise import attenuation_of_cn_loss_db
from processing.beacon.scintillation import (
    Scintillation,
    ScintillationSettings,
    scintillation,
    too_slow,
)
from processing.beacon.surroundings import Surroundings
from processing.formats.store.steps import Lifetime, step
from processing.sampling.gaps import usual_step_s
from processing.sampling.pieces import pieces_of
from processing.study.methods.automatic import AutomaticMethod
from processing.study.methods.method import Method
from processing.workers import Workers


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

    def attenuation(
        self, analysis: Analysis, start_s: float, end_s: float, workers: Workers | None = None
    ) -> Attenuation:
        """Return the attenuation from one Unix time up to another, all of it in memory."""
        spans_s = [(start_s, end_s)]
        [around] = analysis.surroundings(spans_s, workers, with_fits=self.method.uses_fits)
        return self.apply(around, start_s, end_s)

    def apply(self, around: Surroundings, start_s: float, end_s: float) -> Attenuation:
        """Return the attenuation of a span of Unix seconds, given its surroundings."""
        result = self.method.attenuation(around, start_s, end_s, self.clear_air)
        if not self.system_noise_k:
            return result
        excess_db = attenuation_of_cn_loss_db(result.excess_db, self.system_noise_k)
        return replace(result, excess_db=excess_db)


@dataclass(frozen=True, eq=False)
class Outcome:
    """All that a recipe gives for one day.

    Attributes:
        attenuation: A row for each sample.
        windows: A row for each window of scintillation.
    """

    attenuation: Attenuation
    windows: Scintillation

    @cached_property
    def minutes(self) -> Attenuation:
        """The means of the attenuation in each minute."""
        return self.attenuation.by_minute()


@step(Lifetime.MEMORY, in_memory=1)
def attenuation(recipe: Recipe, around: Surroundings, span_s: tuple[float, float]) -> Outcome:
    """Return the attenuation and the scintillation of a day, or of a part of one.

    A day of very many samples is worked on in pieces, which join without a seam as days do.
    """
    settings, all_windows = recipe.scintillation, list[Scintillation]()

    def piece(piece_s: tuple[float, float]) -> Attenuation:
        wider_s = piece_s[0] - settings.margin_s, piece_s[1] + settings.margin_s
        wider = recipe.apply(around, *wider_s)
        all_windows.append(
            scintillation(wider, around.events(*wider_s), settings).between(*piece_s)
        )
        return wider.between(*piece_s)

    spans_s = pieces_of(*span_s, around.levels.count(*span_s))
    result = joined(map(piece, spans_s)) if len(spans_s) > 1 else piece(span_s)
    windows = Scintillation.joined(all_windows)
    why_none = "" if windows else too_slow(usual_step_s(result.level.time_s), settings)
    if why_none:
        result = replace(result, doubts=(*result.doubts, why_none))
    return Outcome(result, windows)
