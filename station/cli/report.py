"""`report`: a campaign or a day, as one HTML or PDF file. `main` hands in what draws it."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from processing.errors import InputError
from processing.figures import Figure
from processing.reporting.report import report_html
from station.cli import options, stats
from station.study.prediction import describe_station


@dataclass(frozen=True)
class ReportRequest:
    html: Callable[[Callable[[Figure], str]], str]  # given a way to draw a figure
    simulated: bool
    out: Path


def add_to(commands: options.Commands) -> None:
    example = (
        "results --out campaign.html\nresults --start 2026-03-14 --end 2026-03-14 --out storm.pdf"
    )
    parser = options.add_command(
        commands, "report", "write a report, as HTML or PDF", example, _report
    )
    stats.add_options(parser)
    parser.add_argument("--out", metavar="FILE", type=Path, required=True, help=".html or .pdf")


def _report(parsed: argparse.Namespace) -> None:
    if parsed.out.suffix.lower() not in (".html", ".htm", ".pdf"):
        raise InputError("the report's name must end in .html or .pdf", parsed.out)
    study = stats.counted(parsed)
    station = describe_station(study.profile, study.path) if study.path else {}
    simulated = study.statistics.results.source.get("simulated") == "yes"
    parsed.write_report(
        ReportRequest(
            partial(report_html, study.statistics, study.pages, station), simulated, parsed.out
        )
    )
    print(parsed.out)
