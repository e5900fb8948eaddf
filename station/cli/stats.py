"""`stats`: the statistics of a folder of results."""

from __future__ import annotations

import argparse
import contextlib
import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats import open_results, read_gauge
from processing.formats.results.tables import write_tables
from processing.reporting.dynamics import fade_table
from processing.reporting.exceedance import PERCENTS, rain_error
from processing.statistics import campaign_statistics
from processing.statistics.campaign import Period
from processing.statistics.tally import Exceedance
from processing.utc import iso
from processing.workers import Workers, all_cores
from station.cli import log_options, options
from station.cli.terminal import progress_bar, warn
from station.settings.profile_file import load_profile
from station.study.counted import Counted


def add_to(commands: options.Commands) -> None:
    summary = "give a campaign's exceedance, availability and fade statistics"
    parser = options.add_command(commands, "stats", summary, "results --json", _stats)
    add_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--out", metavar="DIR", type=Path, help="write every table here, as CSV")


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", type=Path, help="as process wrote it")
    log_options.add_range_options(parser)
    add("--without-snow", action="store_true", help="leave out the events marked snow")
    add("--dynamic-range", metavar="DB", type=float, help="(default: found from losses of lock)")
    add("--gauge", metavar="FILE", type=Path, help="a rain gauge's times and rates")
    log_options.add_time_options(parser.add_argument_group("reading the gauge"))
    log_options.add_ancillary_options(parser, weather=False)


def counted(parsed: argparse.Namespace) -> Counted:
    profile, results, gauge = load_profile(parsed.station), open_results(parsed.folder), None
    if parsed.gauge:
        gauge = read_gauge(parsed.gauge, log_options.read_options(parsed).without_logs())
    with progress_bar() as progress, Workers(all_cores(), progress) as workers:
        statistics = campaign_statistics(
            results,
            *log_options.time_range(parsed, min(results.days)),
            with_snow=not parsed.without_snow,
            dynamic_range_db=parsed.dynamic_range,
            workers=workers,
        )
    warn(*(gauge.warnings if gauge else ()))
    return Counted(statistics, profile, bool(parsed.station), gauge)


def _stats(parsed: argparse.Namespace) -> None:
    study = counted(parsed)
    pages = study.pages
    if parsed.out:
        write_tables(
            parsed.out, [t for page in pages for t in page.tables], study.statistics.results.source
        )
    if parsed.json:
        print(
            json.dumps(
                _figures(study) | {"notes": [page.text for page in pages if page.text]}, indent=1
            )
        )
    else:
        print(*(page.as_text() for page in pages), sep="\n\n")


def _figures(study: Counted) -> dict[str, Any]:
    statistics, excess = study.statistics, study.statistics.whole.exceedances["excess"]

    def listed(exceedance: Exceedance | None) -> list[dict[str, float]]:
        if not (exceedance and exceedance.valid_s):
            return []
        pairs = np.transpose(statistics.listed(exceedance)).tolist()
        return [{"attenuation_db": db, "percent": float(f"{p:.6g}")} for db, p in pairs]

    def period(own: Period) -> dict[str, Any]:
        return {
            "valid_s": round(own.valid_s, 3),
            "availability_percent": round(own.availability_percent, 4),
            "mean_sigma_db": None if math.isnan(own.sigma_db) else round(own.sigma_db, 5),
            "exceedance": listed(own.exceedances["excess"]),
            "total_exceedance": listed(own.exceedances["total"]),
        }

    predicted, error = [], None
    if study.path:
        with contextlib.suppress(InputError):
            rain_db = study.path.rain_db(np.array(PERCENTS)).round(3).tolist()
            predicted = [
                {"attenuation_db": db, "percent": p}
                for db, p in zip(rain_db, PERCENTS, strict=True)
            ]
            error = rain_error(statistics, study.path)
    fade_keys = (
        "threshold_db",
        "count",
        "cut_short",
        "total_s",
        "median_s",
        "longest_s",
        "median_interval_s",
    )
    return {
        "start_utc": iso(statistics.span_s[0]),
        "end_utc": iso(statistics.span_s[1]),
        "simulated": statistics.results.source.get("simulated") == "yes",
        "dynamic_range_db": statistics.dynamic_range_db,
        "least_percent": statistics.least_percent(excess),
        **{
            f"{name.replace(' ', '_')}_s": round(value, 3)
            for name, value in statistics.seconds.items()
        },
        **period(statistics.whole),
        "worst_month": listed(statistics.worst_month("excess")),
        "years": {own.name: period(own) for own in statistics.years},
        "months": {own.name: period(own) for own in statistics.months},
        "fades": [dict(zip(fade_keys, row, strict=True)) for row in fade_table(statistics).rows],
        "events": len(statistics.events),
        "prediction": predicted,
        "p311_error": asdict(error) if error else None,
        "gauge_rate_001_mm_h": study.gauge.rate_exceeded_mm_h(0.01) if study.gauge else None,
    }
