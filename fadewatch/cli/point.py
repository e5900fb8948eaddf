"""`point`: where the satellite is, and where the antenna points."""

from __future__ import annotations

import argparse
import json
import math
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from fadewatch.cli.terminal import warn
from fadewatch.cli.work import opened_run
from fadewatch.flags import options, study_options
from processing.errors import InputError, within
from processing.formats.text.typed_time import parse_time
from processing.pointing.ephemeris import NominalSlot
from processing.pointing.sight import Sight
from processing.reporting.pointing import describe_fit, sun_page
from processing.utc import DAY_S, day_of, iso
from station.settings.profile import Profile
from station.settings.profile_file import load_profile
from station.sight import nominal_sight, notes_on, sight_of

_USUAL = "--at --ephemeris --satellite --longitude --refraction --sun --fit --json --start --end"


def add_to(commands: options.Commands) -> None:
    example = "--ephemeris geo.txt --satellite 39215 --sun\n--ephemeris track.csv --fit ~/beacon"
    summary = "give the satellite's direction, or fit the antenna's aim"
    parser = options.add_command(commands, "point", summary, example, _point, _USUAL)
    add = parser.add_argument
    add("--at", metavar="TIME", help="UTC (default: now; with --fit, the end of the logs)")
    add(
        "--ephemeris",
        metavar="FILE",
        type=Path,
        help="TLE, OMM, OEM, Horizons or a table (default: the profile's)",
    )
    add("--satellite", metavar="ID", help="its catalogue number or name, in that file")
    add(
        "--longitude", metavar="DEG", type=float, help="a nominal position east, in place of a file"
    )
    add("--refraction", action=argparse.BooleanOptionalAction, help="give the apparent elevation")
    add("--sun", action="store_true", help="list the Sun transits of the coming year")
    add(
        "--fit",
        metavar="PATH",
        dest="logs",
        nargs="+",
        type=Path,
        help="fit the aim to these logs",
    )
    add("--json", action="store_true", help="print JSON")
    study_options.add_event_options(parser, positional=False)


def _sight(parsed: argparse.Namespace, profile: Profile) -> Sight:
    if parsed.longitude is not None:
        if parsed.ephemeris or parsed.satellite:
            raise InputError("give either --longitude or an ephemeris")
        slot = NominalSlot(float(within("--longitude", parsed.longitude, -180, 360, "°")))
        sight = replace(nominal_sight(profile), ephemeris=slot)
    elif parsed.satellite and not (parsed.ephemeris or profile.ephemeris_file):
        raise InputError("--satellite chooses from an ephemeris file, so it needs --ephemeris")
    else:
        sight = sight_of(profile, parsed.ephemeris or profile.ephemeris_file, parsed.satellite)
    return sight if parsed.refraction is None else replace(sight, refraction=parsed.refraction)


def _point(parsed: argparse.Namespace) -> None:
    profile, now_s = load_profile(parsed.station), time.time()
    sight, study = _sight(parsed, profile), None
    if parsed.logs:
        with opened_run(parsed) as (run, span_s, workers):
            study = sight.study_aim(run.analysis, *span_s, workers)
        now_s = float(study.minutes.time_s[-1])
    at_s = parse_time(parsed.at, day_of(now_s)) if parsed.at else now_s
    angles, age_s = sight.look_angles(at_s), sight.ephemeris.age_s(at_s)
    range_km = angles.range_km
    if math.isnan(range_km):  # a table gives none, and the orbit's own differs by little
        range_km = sight.geostationary_range_km(angles)
    figures: dict[str, Any] = {
        "time_utc": iso(at_s),
        "azimuth_deg": round(angles.azimuth_deg, 5),
        "elevation_deg": round(angles.elevation_deg, 5),
        "range_km": round(range_km, 2),
        "skew_deg": round(angles.skew_deg, 2),
        "sun_separation_deg": round(sight.sun_separation_deg(at_s), 3),
        "source": sight.ephemeris.description,
        "age_days": age_s and round(age_s / DAY_S, 2),
        "refraction": sight.refraction,
    }
    age = "" if age_s is None else f", {abs(age_s) / DAY_S:.1f} days from their epoch"
    lines = [
        "At {time_utc}: azimuth {azimuth_deg:.3f}°, elevation {elevation_deg:.3f}°, "
        "range {range_km:.0f} km, "
        "skew {skew_deg:+.1f}°".format(**figures),
        f"From {figures['source']}{age}, {'with' if sight.refraction else 'without'} refraction",
    ]
    if study:
        fit, advice = study.fit, sight.advise(study.fit, at_s)
        numbers = {
            "antenna_azimuth_deg": fit.azimuth_deg,
            "antenna_elevation_deg": fit.elevation_deg,
            "antenna_azimuth_uncertainty_deg": fit.azimuth_uncertainty_deg,
            "antenna_elevation_uncertainty_deg": fit.elevation_uncertainty_deg,
            "residual_db": fit.residual_db,
            "best_azimuth_deg": advice.best.azimuth_deg,
            "best_elevation_deg": advice.best.elevation_deg,
            "move_azimuth_deg": advice.azimuth_move_deg,
            "move_elevation_deg": advice.elevation_move_deg,
            "swing_now_db": advice.swing_now_db,
            "swing_best_db": advice.swing_best_db,
        }
        figures |= {name: value and round(value, 5) for name, value in numbers.items()}
        figures |= {"peak_utc": iso(advice.peak_s), "advice": str(advice)}
        lines += [describe_fit(study), str(advice)]
    if parsed.sun:
        transits = sight.sun_transits(at_s, profile.alarms.sun_within_deg)
        figures["sun_transits"] = [
            {
                "time_utc": iso(t.time_s),
                "separation_deg": round(t.separation_deg, 3),
                "start_utc": iso(t.start_s),
                "end_utc": iso(t.end_s),
            }
            for t in transits
        ]
        lines += ["", sun_page(transits, profile.alarms.sun_within_deg).as_text()]
    warn(*notes_on(sight.ephemeris, sight.observer))
    warn(*filter(None, [sight.complaint(at_s), *(study.warnings if study else ())]))
    print(json.dumps(figures, indent=2) if parsed.json else "\n".join(lines))
