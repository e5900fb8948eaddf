"""`process`: from logs to attenuation."""

from __future__ import annotations

import argparse
from pathlib import Path

from processing.beacon import RulerSettings, process_campaign
from processing.events import Event
from processing.formats import Campaign, read_events
from station.cli import options
from station.cli.terminal import progress_bar, warn
from station.operator_events import OperatorEvents


def add_to(commands: options.Commands) -> None:
    example = "091009.txt --method ruler --events events.csv --out results"
    parser = options.add_command(
        commands, "process", "turn logs into attenuation", example, _process
    )
    options.add_log_options(parser)
    add = parser.add_argument
    add("--out", metavar="DIR", type=Path, required=True, help="folder for the results")
    add("--method", choices=["ruler"], default="ruler", help="how the reference level is found")
    add(
        "--events",
        metavar="FILE",
        type=Path,
        help="CSV with start_utc,end_utc (default: the events marked in the console)",
    )
    options.add_settings(parser, "ruler rule", RulerSettings())


def _events(parsed: argparse.Namespace, campaign: Campaign) -> list[Event]:
    if parsed.events:
        return read_events(parsed.events, campaign.days, parsed.date_order)
    return OperatorEvents.of(campaign).read()


def _process(parsed: argparse.Namespace) -> None:
    settings = options.chosen_settings(parsed, RulerSettings())
    with options.opened_logs(parsed, margin_days=2) as logs, progress_bar() as progress:
        totals = process_campaign(
            logs.campaign,
            _events(parsed, logs.campaign),
            parsed.out,
            settings,
            start_s=logs.start_s,
            end_s=logs.end_s,
            progress=progress,
        )
    warn(*totals.warnings)
    peak = f", peak {totals.peak_excess_db:.2f} dB at {totals.peak_utc}" if totals.peak_utc else ""
    print(f"Samples: {totals.samples}, days: {totals.days}, events: {totals.events}{peak}")
    print(f"Results are in {parsed.out}")
