"""All the scintillation figures of some days."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from processing.beacon.analysis import Analysis
from processing.beacon.scintillation import EventFit, Scintillation, fit_events, too_slow
from processing.beacon.spectrum import Spectrum, SpectrumFit, power_spectrum
from processing.sampling.gaps import usual_step_s
from processing.series import Flag, Series
from processing.study.recipe import Recipe
from processing.workers import Workers

_NOT_CLEAR = Flag.ALARM | Flag.CONVERTER_END | Flag.EVENT | Flag.INVALID


@dataclass(frozen=True, eq=False)
class ScintillationStudy:
    """All that `study_scintillation` finds.

    Attributes:
        windows: The standard deviation in each window.
        fits: A straight line of sigma against excess attenuation, for each event.
        spectrum: Of the clear sky; None if no stretch is long enough.
        spectrum_fit: Its corner, slope and noise floor; None if they do not show.
        why_none: Why there are no windows, if there are none.
        doubts: What the method would have the user know.
    """

    windows: Scintillation
    fits: list[EventFit]
    spectrum: Spectrum | None
    spectrum_fit: SpectrumFit | None
    why_none: str
    doubts: tuple[str, ...]


def study_scintillation(
    analysis: Analysis,
    recipe: Recipe | None = None,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    workers: Workers | None = None,
) -> ScintillationStudy:
    """Scintillation by window, by event and as a spectrum, as the command gives it.

    Args:
        analysis: The samples and their events.
        recipe: The method and the window; by default automatic, and 60 s.
        start_s: Unix seconds, included.
        end_s: Unix seconds, not included.
        workers: Cores and progress; by default this process alone.
    """
    recipe, workers = recipe or Recipe(), workers or Workers()
    if not (spans := list(analysis.campaign.spans(start_s, end_s).values())):
        raise analysis.campaign.nothing_between()
    recipe.method.prepare(analysis, spans[0][0], spans[-1][1], workers)
    parts: list[Scintillation] = []
    doubts: list[str] = []
    reasons = ["no window has enough locked, valid samples"]

    def clear_sky() -> Iterator[Series]:
        for done, span in enumerate(spans):
            workers.progress("Measuring scintillation", done, len(spans))
            result, windows = recipe.apply(analysis, *span)
            parts.append(windows)
            doubts.extend(result.doubts)
            if why := too_slow(usual_step_s(result.level.time_s), recipe.scintillation):
                reasons.append(why)
            yield result.level[~result.level.has(_NOT_CLEAR)]

    spectrum = power_spectrum(clear_sky())
    windows = Scintillation.joined(parts)
    fits = fit_events(windows, analysis.events(spans[0][0], spans[-1][1]))
    spectrum_fit = spectrum.fit() if spectrum else None
    return ScintillationStudy(
        windows,
        fits,
        spectrum,
        spectrum_fit,
        "" if windows else reasons[-1],
        tuple(dict.fromkeys(doubts)),
    )
