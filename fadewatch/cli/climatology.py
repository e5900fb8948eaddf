"""`climatology`: what years of ascents say about a site."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.cli import soundings
from fadewatch.cli.terminal import warn
from fadewatch.flags import options
from processing.atmosphere.ascents import RAIN, of_one_station
from processing.formats.results.tables import write_tables
from processing.formats.text.collecting import files_in
from processing.formats.writing.ownership import mark_of
from processing.formats.writing.stage import staged
from processing.reporting.climatology import REFRACTIVITY, climatology_pages


def add_to(commands: options.Commands) -> None:
    summary = "summarise a range of ascents: means, cycles, coefficients and Tmr"
    parser = options.add_command(
        commands, "climatology", summary, "linate --out tables", _climatology
    )
    soundings.add_options(parser)
    parser.add_argument("--out", metavar="DIR", type=Path, help="write every table here, as CSV")
    parser.add_argument("--with-rain", action="store_true", help="count ascents launched into rain")


def _climatology(parsed: argparse.Namespace) -> None:
    ascents, link, problems = soundings.named_ascents(parsed)
    kept = [a for a in of_one_station(ascents) if parsed.with_rain or RAIN not in a.flags]
    pages = climatology_pages(kept, link)
    if parsed.out:
        simulated = {"simulated": "yes"} if any(a.sounding.simulated for a in kept) else {}
        tables = [table for page in pages for table in page.tables]
        inputs = [file for path in parsed.paths for file in files_in(path)]
        with staged(parsed.out, [path for path in inputs if not mark_of(path)]) as stage:
            write_tables(stage, tables, {"link": link} | simulated)
    warn(*problems)
    listed = [page for page in pages[1:] if page.key != REFRACTIVITY]
    print(pages[0].text, *(page.as_text() for page in listed), sep="\n\n")
