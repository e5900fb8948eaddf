"""All the scintillation figures of some days."""

from __future__ import annotations

import math
from dataclasses import dataclass

from processing.beacon.scintillation import EventFit, Scintillation, fit_events, too_slow
from processing.beacon.spectrum import Spectrum, SpectrumFit
from processing.formats.results.days import DayResults
from processing.formats.store.steps import Call
from processing.statistics.tally import Counting
from processing.study.run import Run, computed_rows
from processing.workers import Workers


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
    run: Run, start_s: float = -math.inf, end_s: float = math.inf, workers: Workers | None = None
) -> ScintillationStudy:
    """Return the scintillation by window, by event and as a spectrum, as the statistics count it.

    Args:
        run: The results.
        start_s: Unix seconds, included.
        end_s: Unix seconds, not included.
        workers: Cores and progress; by default this process alone.
    """
    workers, counting = workers or Workers(), Counting(span_s=(start_s, end_s))
    days = run.days_between(start_s, end_s, workers)
    parts, spectra, doubts = list[Scintillation](), list[Spectrum](), list[str]()
    why_none = "no window has enough locked, valid samples"
    for _, (outcome, counted) in run.work_on(days, [_windows_of, counting.tally_of], workers):
        parts.append(outcome[0])
        doubts += outcome[1]
        if counted:
            tally = counted[0]
            why_none = too_slow(tally.step_s, run.recipe.scintillation) or why_none
            spectra += [tally.spectrum] if tally.spectrum else []
    windows, spectrum = Scintillation.joined(parts), Spectrum.joined(spectra)
    return ScintillationStudy(
        windows=windows,
        fits=fit_events(windows, run.analysis.events(days[0].span_s[0], days[-1].span_s[1])),
        spectrum=spectrum,
        spectrum_fit=spectrum.fit if spectrum else None,
        why_none="" if windows else why_none,
        doubts=tuple(dict.fromkeys(doubts)),
    )


def _windows_of(day: DayResults) -> Call[tuple[Scintillation, tuple[str, ...]]]:
    return day.call(_windows_and_doubts)


def _windows_and_doubts(day: DayResults) -> tuple[Scintillation, tuple[str, ...]]:
    outcome = computed_rows(day).outcome.get()
    return outcome.windows, outcome.attenuation.doubts
