"""`recalibrate`: put past days' levels right from their counts."""

from __future__ import annotations

import argparse
import math
from pathlib import Path

from fadewatch.flags import options, study_options
from fadewatch.flags.options import overridden
from processing.errors import InputError
from processing.formats.logs.day_log import NAME_PATTERN
from processing.formats.logs.recalibration import Recalibration, add_recalibration
from processing.study.fields import TimeRange
from station.settings.profile_file import load_profile


def add_to(commands: options.Commands) -> None:
    summary = "have past days read with another calibration, leaving their logs as they are"
    example = "~/beacon --start 2026-03-01 --end 2026-03-09 --volts-ref 0 --level-ref -77.2"
    parser = options.add_command(commands, "recalibrate", summary, example, _recalibrate)
    parser.add_argument("folder", metavar="DIR", type=Path, help="of the day logs")
    study_options.add_fields(parser, "the days", *study_options.RANGE)
    add = parser.add_argument_group("calibration (default: the profile's)").add_argument
    add("--volts-ref", metavar="V", type=float, help="a voltage read off the front panel")
    add("--level-ref", metavar="DB", type=float, help="and the level beside it")
    add("--slope", metavar="DB/V", type=float)
    add(
        "--correction",
        metavar="TABLE",
        help='reading:true pairs, as in --correction="-90:-91 -66:-66"',
    )


def _recalibrate(parsed: argparse.Namespace) -> None:
    start_s, end_s = TimeRange(parsed.start, parsed.end).span_s()
    if not math.isfinite(start_s + end_s):
        raise InputError("give the days to recalibrate, with --start and --end")
    if not any(parsed.folder.glob(NAME_PATTERN)):
        raise InputError("there are no day logs here; only they keep the counts", parsed.folder)
    calibration = overridden(
        load_profile(parsed.station).calibration,
        volts_ref=parsed.volts_ref,
        level_ref_db=parsed.level_ref,
        slope_db_per_v=parsed.slope,
        correction=parsed.correction,
        corrects=None if parsed.correction is None else bool(parsed.correction),
    )
    entry = Recalibration(start_s, end_s, calibration)
    print(f"{entry}. To undo it, delete its row in {add_recalibration(parsed.folder, entry)}")
