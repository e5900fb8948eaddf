"""`template`: fit a clear day."""

from __future__ import annotations

import argparse
from pathlib import Path

from processing.beacon.template import FitSettings
from processing.campaign import build_template, clearest_first, save_template, summarise_days
from processing.errors import InputError
from station.cli import air, log_options, methods, options
from station.cli.terminal import warn
from station.study.choices import overridden

_SUGGESTED = 5


def add_to(commands: options.Commands) -> None:
    summary = "build a Fourier template from a clear day, or from the clearest of several"
    example = "100318.txt --clear-air 0.31 0.35 0.33 --out march.json"
    parser = options.add_command(commands, "template", summary, example, _template)
    add = parser.add_argument
    add("--out", metavar="FILE", type=Path, required=True, help="the template, as JSON")
    add(
        "--day",
        metavar="YYYY-MM-DD",
        type=log_options.calendar_date,
        help="(default: the clearest)",
    )
    options.add_settings(parser, "fit", FitSettings())
    methods.add_event_options(parser)
    air.add_source_options(parser)


def _template(parsed: argparse.Namespace) -> None:
    harmonics = overridden(FitSettings(), harmonics=parsed.harmonics).harmonics
    lines = []
    with methods.opened_analysis(parsed) as logs:
        campaign, span_s = logs.analysis.campaign, (logs.start_s, logs.end_s)
        days = [day for day in campaign.spans(*span_s) if parsed.day in (None, day)]
        if not days:
            raise campaign.nothing_between()
        if len(days) > 1:
            summaries = summarise_days(logs.analysis, *span_s, logs.workers, harmonics)
            if not (days := [summary.day for summary in clearest_first(summaries)]):
                raise InputError(f"no day has enough clear sky to fit {harmonics} harmonics")
            lines.append("Clearest days: " + ", ".join(map(str, days[:_SUGGESTED])))
        built = build_template(logs.analysis, days[0], harmonics, logs.air.clear_air)
        save_template(built.template, parsed.out)
    warn(*built.warnings)
    lines.append(
        f"Template of {days[0]}: {harmonics} harmonics, {len(built.clear)} samples, "
        f"residual {built.template.residual_db:.3f} dB RMS"
    )
    lines.append(f"Clear air: {built.template.clear_air_source or 'none, so it gives no total'}")
    print(*lines, f"Saved in {parsed.out}", sep="\n")
