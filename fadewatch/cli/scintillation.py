"""`scintillation`: its mean, daily cycle, spectrum and dependence on rain."""

from __future__ import annotations

import argparse
import json
import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from fadewatch.cli.terminal import warn
from fadewatch.cli.work import opened_run
from fadewatch.flags import options, study_options
from processing.beacon.scintillation import State, daily_cycle
from processing.beacon.spectrum import FILTERED
from processing.errors import InputError
from processing.study.scintillation_study import ScintillationStudy, study_scintillation
from processing.utc import iso

_USUAL = "--json --column --timezone --start --end --sigma-window --sigma-filter-hz"


def add_to(commands: options.Commands) -> None:
    summary = "summarise the scintillation in logs"
    parser = options.add_command(
        commands, "scintillation", summary, "100318.txt --json", _report, _USUAL
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    study_options.add_method_options(parser)


def _report(parsed: argparse.Namespace) -> None:
    with opened_run(parsed) as (run, span_s, workers):
        study = study_scintillation(run, *span_s, workers)
        if study.why_none:
            raise InputError(study.why_none)
    warn(*study.doubts)
    if study.spectrum_fit and study.spectrum_fit.looks_filtered:
        warn(f"the spectrum is {FILTERED}")
    figures = _figures(study)
    print(json.dumps(figures, indent=2) if parsed.json else "\n".join(_lines(figures)))


def _figures(study: ScintillationStudy) -> dict[str, Any]:
    states = {state.name.lower(): study.windows.only(state) for state in State}
    hourly_db = daily_cycle(states["clear"])[1].round(5).tolist()
    return {
        "windows": {name: len(windows) for name, windows in states.items()},
        "mean_sigma_db": {
            name: round(float(windows.sigma_db.mean()), 5) if windows else None
            for name, windows in states.items()
        },
        "clear_sigma_by_hour_db": [None if math.isnan(value) else value for value in hourly_db],
        "spectrum": asdict(study.spectrum_fit) if study.spectrum_fit else None,
        "events": [
            {
                "start_utc": iso(fit.event.start_s),
                "end_utc": iso(fit.event.end_s),
                "windows": fit.windows,
                **{n: round(getattr(fit, n), 5) for n in ("slope", "intercept_db", "correlation")},
            }
            for fit in study.fits
        ],
    }


def _lines(figures: dict[str, Any]) -> Iterator[str]:
    for name, count in figures["windows"].items():
        mean = f", mean sigma {figures['mean_sigma_db'][name]:.4f} dB" if count else ""
        yield f"{name.capitalize():10}{count} windows{mean}"
    if fit := figures["spectrum"]:
        floor = fit["floor_db2_per_hz"]
        noise = f"noise floor {floor:.2g} dB²/Hz" if floor else "noise floor not reached"
        yield f"Spectrum  corner {fit['corner_hz']:.3g} Hz, slope {fit['slope']:.2f}, {noise}"
    else:
        yield "Spectrum  no corner shows at this sample rate and noise"
    for event in figures["events"]:
        yield (
            f"Event     {event['start_utc']}: sigma = {event['intercept_db']:.4f} "
            f"{event['slope']:+.4f} × excess ({event['windows']} windows, "
            f"r = {event['correlation']:.2f})"
        )
