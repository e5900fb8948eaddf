"""`review`: the console on logs or on a study, with no receiver."""

from __future__ import annotations

import argparse

from fadewatch.cli.console import ConsoleRequest
from fadewatch.flags import study_options
from fadewatch.flags.options import Commands, add_command
from fadewatch.studies.saved import is_study, open_study
from processing.errors import InputError
from processing.study.fields import TimeRange
from processing.study.study import Study
from processing.study.study_file import missing_files
from station.settings.studies import at_station

_USUAL = "--column --date --timezone --select --start --end"


def add_to(commands: Commands) -> None:
    summary = "open the console on logs or on a study, with no receiver"
    example = "091009.txt 091010.txt\nresults"
    study_options.add_log_options(
        add_command(commands, "review", summary, example, _review, _USUAL)
    )


def _review(parsed: argparse.Namespace) -> int:
    """--start and --end choose the days that are shown first."""
    for path in parsed.logs:
        if not path.exists():
            raise InputError("there is no such file or folder", path)
    given, paths = study_options.given(parsed), tuple(parsed.logs)
    span_s = TimeRange(given.pop("start", None), given.pop("end", None)).span_s()
    if paths[1:] or not is_study(paths[0]):
        reading = Study().given(**given).reading
        return int(parsed.open_console(ConsoleRequest(parsed.station, paths, reading, span_s)))
    del given["logs"]
    study = open_study(paths[0])
    for _, error in missing_files(study):
        raise error
    study = (at_station(study, parsed.station) if parsed.station else study).given(**given)
    return int(
        parsed.open_console(ConsoleRequest(parsed.station, paths, study.reading, span_s, study))
    )
