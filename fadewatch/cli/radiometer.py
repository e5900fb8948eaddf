"""`radiometer`: vapour, liquid and attenuation from brightness temperatures."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.cli.terminal import say, warn
from fadewatch.cli.work import workers_for
from fadewatch.flags import options, study_options
from processing.errors import InputError
from processing.formats.results.tables import table_csv
from processing.statistics.tables.ascents import retrieval_table
from processing.study.engine import Engine
from processing.study.fields import INSTRUMENTS
from processing.study.study import Study
from processing.utc import day_of
from station.settings.studies import at_station

_USUAL = "--start --end --frequency --elevation --soundings --weather --channels"


def add_to(commands: options.Commands) -> None:
    summary = "turn a radiometer's readings into vapour, liquid and attenuation, as CSV"
    example = "190803.BRT --weather 190803.MET --frequency 19.701 --elevation 37.55"
    parser = options.add_command(commands, "radiometer", summary, example, _radiometer, _USUAL)
    parser.add_argument("radiometer", metavar="PATH", nargs="+", type=Path, help="files or folders")
    reading = *study_options.TIMES, "ancillary_timezone", "weather_column", *study_options.RANGE
    study_options.add_fields(parser, "reading the files", *reading)
    study_options.add_fields(
        parser, "clear air", *study_options.LINK, "soundings", "weather", "channels_ghz"
    )


def _radiometer(parsed: argparse.Namespace) -> None:
    study = at_station(Study(), parsed.station, channels=False)
    engine = Engine(study.given_without_logs(**study_options.given(parsed)))
    with workers_for(parsed) as workers:
        sources = engine.sources(None, workers)
        problems = [
            text for kind in INSTRUMENTS for text in engine.instrument(kind, workers).warnings
        ]
    assert sources
    whole = sources.retrieval()
    retrieval = whole.between(*engine.study.record.span_s(day_of(whole.time_s[0])))
    if not len(retrieval.time_s):
        raise InputError("there is no reading in the time asked for")
    warn(*problems, *retrieval.warnings)
    say(f"Source: {retrieval.source}, at {sources.link}")
    print(table_csv(retrieval_table(retrieval)), end="")
