"""`process`: from logs to attenuation and scintillation."""

from __future__ import annotations

import argparse
from pathlib import Path

from processing.campaign import process_campaign
from station.cli import methods, options
from station.cli.terminal import warn

_MOST_NAMED = 5


def add_to(commands: options.Commands) -> None:
    example = "~/beacon --out results\n091009.txt --method ruler --events events.csv --out results"
    summary = "turn logs into attenuation and scintillation"
    parser = options.add_command(commands, "process", summary, example, _process)
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="for the results")
    methods.add_method_options(parser)


def _process(parsed: argparse.Namespace) -> None:
    with methods.opened_with_recipe(parsed) as (logs, recipe):
        totals = process_campaign(
            logs.analysis,
            parsed.out,
            recipe,
            start_s=logs.start_s,
            end_s=logs.end_s,
            workers=logs.workers,
        )
    warn(*totals.warnings)
    peak = f", peak {totals.peak_excess_db:.2f} dB at {totals.peak_utc}" if totals.peak_utc else ""
    print(f"Samples: {totals.samples}, days: {totals.days}, events: {totals.events}{peak}")
    if source := recipe.method.clear_air_source(recipe.clear_air):
        print(f"Clear air: {source}")
    if days := totals.days_to_check:
        print("The reference is in doubt on these days, worst first:")
        for day in days[:_MOST_NAMED]:
            print(f"  {day.day}  {day.doubt_db:.1f} dB  {'; '.join(day.reasons)}")
        if days[_MOST_NAMED:]:
            print(f"  and {len(days) - _MOST_NAMED} more, listed in summary.json")
    print(f"Results are in {parsed.out}")
