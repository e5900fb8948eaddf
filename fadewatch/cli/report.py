"""`report`: a campaign or a day, as one HTML or PDF file."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.cli import stats
from fadewatch.flags import options, study_options
from processing.formats.results.output_file import refuse_to_replace
from processing.reporting.files import REPORT_KINDS, kind_of, write_report
from processing.workers import Workers

_USUAL = "--out --full --start --end --gauge --model --year-start --percentages --thresholds"


def add_to(commands: options.Commands) -> None:
    example = (
        "results --out campaign.html\nresults --start 2026-03-14 --end 2026-03-14 --out storm.pdf"
    )
    parser = options.add_command(
        commands, "report", "write a report, as HTML or PDF", example, _report, _USUAL
    )
    study_options.add_counting_options(parser)
    parser.add_argument("--out", metavar="FILE", type=Path, required=True, help=".html or .pdf")


def _report(parsed: argparse.Namespace) -> None:
    kind_of(parsed.out, REPORT_KINDS)
    station, inputs = stats.counted(parsed)
    refuse_to_replace(parsed.out, inputs)
    write_report(station.report(Workers()), parsed.out)
    print(parsed.out)
