"""`inspect`: what is in these logs."""

from __future__ import annotations

import argparse
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from fadewatch.cli.other_files import OTHER_KINDS, naming_kind, understand, understand_otherwise
from fadewatch.cli.terminal import warn, with_flags
from fadewatch.cli.work import opened_logs
from fadewatch.flags.options import Commands, add_command
from fadewatch.flags.study_options import ANCILLARY, add_fields, add_log_options, given
from processing.errors import InputError
from processing.formats.logs.campaign import Campaign
from processing.formats.logs.overview import Overview, survey
from processing.formats.text.options import ReadOptions
from processing.formats.text.selection import unused
from processing.read_report import ReadReport, describe, grouped
from processing.study.instruments import Instrument
from processing.study.study import Study
from processing.utc import duration, iso, readable
from station.settings.profile import Profile
from station.settings.profile_file import load_profile

_COUNTED = ("skipped_lines", "empty_cells", "repeated_rows", "out_of_order_rows")
_USUAL = "--column --date --timezone --select --start --end --kind --json"


def add_to(commands: Commands) -> None:
    summary = "say how a file is understood, and count the samples, alarms and gaps in logs"
    parser = add_command(
        commands, "inspect", summary, "091009.txt --json\nweather.dat", _inspect, _USUAL
    )
    add_log_options(parser)
    add_fields(parser, "reading the other instruments", *ANCILLARY)
    explanation = "what the files are (default: logs, unless they are plainly something else)"
    parser.add_argument("--kind", choices=("log", *OTHER_KINDS), help=explanation)
    parser.add_argument("--json", action="store_true", help="print JSON")


def _inspect(parsed: argparse.Namespace) -> None:
    if parsed.kind in OTHER_KINDS:
        reading = _reading(parsed)
        try:
            other = understand(parsed.kind, parsed.logs, *reading)
        except InputError as error:
            raise naming_kind(error, parsed.kind) from None
        return _print_other(parsed, other)
    try:
        with opened_logs(parsed, to_process=False) as (campaign, span_s, workers):
            overview = survey(campaign, *span_s, workers.progress)
    except InputError as error:
        if not error.path:
            raise
        if parsed.kind or parsed.column:
            raise naming_kind(error, "log") from None
        return _print_other(parsed, understand_otherwise(error, parsed.logs, *_reading(parsed)))
    understood = campaign.understood
    warn(*unused(campaign.options.select, understood))
    figures = _figures(campaign, overview) | _told(understood, campaign.warnings)
    lines = [*_lines(figures, overview), "", *describe(understood)]
    print(json.dumps(figures, indent=2) if parsed.json else "\n".join(lines))
    return None


def _reading(parsed: argparse.Namespace) -> tuple[ReadOptions, Profile]:
    return Study().given(**given(parsed)).reading.without_logs(), load_profile(parsed.station)


def _print_other(parsed: argparse.Namespace, other: Instrument) -> None:
    warn(*other.warnings, *unused(_reading(parsed)[0].select, other.understood))
    as_json = json.dumps(_told(other.understood, other.warnings), indent=2)
    print(as_json if parsed.json else "\n".join(describe(other.understood)))


def _told(understood: Sequence[ReadReport], warnings: Sequence[str]) -> dict[str, Any]:
    return {
        "understood": [each.as_json() for each in grouped(understood)],
        "warnings": list(map(with_flags, warnings)),
    }


def _figures(campaign: Campaign, overview: Overview) -> dict[str, Any]:
    reports = [file.report for file in campaign.files]
    counts = {name: sum(getattr(report, name) for report in reports) for name in _COUNTED}
    counts["repeated_rows"] += campaign.overlapping_rows
    stampings = Counter(filter(None, (report.understood.stamping for report in reports)))
    levels = {name: getattr(overview, name) for name in ("min_db", "mean_db", "max_db")}

    def spans(listed: Sequence[tuple[float, float]]) -> list[dict[str, str]]:
        return [{"start_utc": iso(start_s), "end_utc": iso(end_s)} for start_s, end_s in listed]

    return {
        "files": len(reports),
        "formats": sorted({report.format for report in reports}),
        "simulated": campaign.simulated,
        "samples": overview.samples,
        "start_utc": iso(overview.start_s),
        "end_utc": iso(overview.end_s),
        "step_s": overview.step_s,
        "sampling": "; ".join(text for text, _ in stampings.most_common(3)) or None,
        "alarms": overview.alarms,
        "fill_values_db": campaign.fill_values_db,
        "resolution_db": round(campaign.resolution_db(), 6) or None,
        **counts,
        **{name: value and round(value, 6) for name, value in levels.items()},
        "gaps": overview.gaps,
        "missing_s": overview.missing_s,
        "longest_gaps": spans(overview.longest_gaps),
        "longest_alarms": spans(overview.longest_alarms),
    }


def _lines(figures: dict[str, Any], overview: Overview) -> Iterator[str]:
    def spans(listed: Sequence[tuple[float, float]]) -> Iterator[str]:
        for start_s, end_s in listed:
            yield f"{'':11}{readable(start_s)} to {readable(end_s)}  {duration(end_s - start_s)}"

    kinds = ", ".join(figures["formats"]) + (", SIMULATED" if figures["simulated"] else "")
    yield f"Files      {figures['files']} ({kinds})"
    yield f"Time       {readable(overview.start_s)} to {readable(overview.end_s)} UTC"
    step = f", usually {overview.step_s:g} s apart" if overview.step_s else ""
    yield f"Samples    {overview.samples}{step}"
    yield from [f"Sampling   {figures['sampling']}"] * bool(figures["sampling"])
    if overview.mean_db is None:
        yield "Level      none: every sample is an alarm"
    else:
        yield (
            f"Level      min {overview.min_db:.3f}, mean {overview.mean_db:.3f}, "
            f"max {overview.max_db:.3f} dB"
        ) + (f", in steps of {step_db:g} dB" if (step_db := figures["resolution_db"]) else "")
    for value_db in figures["fill_values_db"]:
        yield f"Fill value {value_db:g} is no reading, and counts among the alarms"
    yield f"Alarms     {overview.alarms} samples" + ("; the longest:" if overview.alarms else "")
    yield from spans(overview.longest_alarms)
    missing = f", {duration(overview.missing_s)} missing; the longest:" if overview.gaps else ""
    yield f"Gaps       {overview.gaps}{missing}"
    yield from spans(overview.longest_gaps)
    yield "Reading    " + ", ".join(
        f"{figures[name]} {name.replace('_', ' ')}" for name in _COUNTED
    )
