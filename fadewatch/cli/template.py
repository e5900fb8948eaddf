"""`template`: fit a clear day."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.cli.terminal import warn
from fadewatch.cli.work import opened_run
from fadewatch.flags import options, study_options
from fadewatch.flags.options import overridden
from processing.beacon.template import FitSettings
from processing.errors import InputError
from processing.study.days import build_template, clearest_first, summarise_days
from processing.study.template_file import save_template

_SUGGESTED = 5
_USUAL = "--out --day --harmonics --column --timezone --events --gauge"


def add_to(commands: options.Commands) -> None:
    summary = "build a Fourier template from a clear day, or from the clearest of several"
    example = "100318.txt --clear-air 0.31 0.35 0.33 --out march.json"
    parser = options.add_command(commands, "template", summary, example, _template, _USUAL)
    add = parser.add_argument
    add("--out", metavar="FILE", type=Path, required=True, help="the template, as JSON")
    add(
        "--day",
        metavar="YYYY-MM-DD",
        type=options.calendar_date,
        help="(default: the clearest)",
    )
    for name, kind, parameter in FitSettings.parameters():
        options.add_setting(parser, name, kind, parameter, getattr(FitSettings(), name))
    study_options.add_event_options(parser)
    study_options.add_air_options(parser)


def _template(parsed: argparse.Namespace) -> None:
    harmonics = overridden(FitSettings(), harmonics=parsed.harmonics).harmonics
    lines = []
    with opened_run(parsed, find_events=not parsed.events) as (run, span_s, workers):
        campaign = run.analysis.campaign
        days = [day for day in campaign.spans(*span_s) if parsed.day in (None, day)]
        if not days:
            raise campaign.nothing_between()
        if len(days) > 1:
            summaries = summarise_days(run.analysis, *span_s, workers, harmonics)
            if not (days := [summary.day for summary in clearest_first(summaries)]):
                raise InputError(f"no day has enough clear sky to fit {harmonics} harmonics")
            lines.append("Clearest days: " + ", ".join(map(str, days[:_SUGGESTED])))
        built = build_template(run.analysis, days[0], harmonics, run.recipe.clear_air)
        save_template(built.template, parsed.out)
    warn(*built.warnings)
    lines.append(
        f"Template of {days[0]}: {harmonics} harmonics, {len(built.clear)} samples, "
        f"residual {built.template.residual_db:.3f} dB RMS"
    )
    lines.append(f"Clear air: {built.template.clear_air_source or 'none, so it gives no total'}")
    print(*lines, f"Saved in {parsed.out}", sep="\n")
