"""`process`: from logs to attenuation and scintillation."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from processing.campaign.ledger import Ledger
from processing.campaign.process import write_results
from processing.campaign.run import Run
from processing.errors import InputError
from processing.formats.results.folder import SUMMARY, read_summary
from processing.formats.text.atomic import finish_staged
from station.cli import methods, options
from station.cli.terminal import warn

_MOST_NAMED = 5


def add_to(commands: options.Commands) -> None:
    example = (
        "~/beacon --out results\n--update --out results\n"
        "091009.txt --method ruler --events events.csv --out results"
    )
    summary = "turn logs into attenuation and scintillation"
    _add_options(options.add_command(commands, "process", summary, example, run_process))


def _add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", metavar="PATH", nargs="*", type=Path, help="logs, or folders")
    add("--out", metavar="DIR", type=Path, required=True, help="for the results")
    update = "do only the days that changes can affect; with no PATH, by the options kept in DIR"
    add("--update", action="store_true", help=update)
    methods.add_method_options(parser, positional=False)
    parser.set_defaults(usage_error=parser.error)


def parse(arguments: Sequence[str], folder: Path) -> argparse.Namespace:
    """A command line of `process`, as if it were typed in that folder."""
    parser = argparse.ArgumentParser("fadewatch process", allow_abbrev=False)
    options.add_station(parser, default=None)
    _add_options(parser)
    own = list(arguments)
    own.remove("process")
    parsed = parser.parse_args(own, argparse.Namespace(arguments=list(arguments), folder=folder))
    for name, value in vars(parsed).items():
        if isinstance(value, Path):
            setattr(parsed, name, folder / value)
        elif isinstance(value, list) and all(isinstance(each, Path) for each in value):
            setattr(parsed, name, [folder / each for each in value])
    return parsed


def kept_command(out: Path) -> argparse.Namespace | None:
    """That which made the results in `out`, as an update of them."""
    finish_staged(out)
    command = read_summary(out / SUMMARY).get("command") if (out / SUMMARY).exists() else None
    if not command:
        return None
    try:
        parsed = parse([str(each) for each in command["arguments"]], Path(command["folder"]))
    except (KeyError, TypeError, ValueError):
        raise InputError('its "command" is not as process writes it', out / SUMMARY) from None
    parsed.out, parsed.update = out, True
    return parsed


def _flags(parsed: argparse.Namespace) -> set[str]:
    flags = {each.partition("=")[0] for each in parsed.arguments if re.match("--[a-z]", each)}
    return flags - {"--out", "--update", "--jobs"}


def _with_kept_options(parsed: argparse.Namespace) -> argparse.Namespace:
    kept = kept_command(parsed.out) if parsed.update else None
    if parsed.paths:
        if kept and (dropped := _flags(kept) - _flags(parsed)):
            warn(f"the last run had {', '.join(sorted(dropped))}, and this one has not")
        return parsed
    if not parsed.update:
        parsed.usage_error("give a PATH, or --update")
    if not kept:
        raise InputError(
            "no options are kept here; give the logs and their options once", parsed.out
        )
    if others := _flags(parsed) - ({"--station"} if parsed.station == kept.station else set()):
        raise InputError(f"to change {min(others)}, give the whole command with its PATH")
    kept.jobs = parsed.jobs or kept.jobs
    return kept


def run_process(parsed: argparse.Namespace) -> None:
    parsed = _with_kept_options(parsed)
    earlier = Ledger.of(parsed.out) if parsed.update else Ledger()
    command = {"arguments": parsed.arguments, "folder": str(vars(parsed).get("folder", Path.cwd()))}
    with methods.opened_with_recipe(parsed, earlier.logs) as (logs, recipe):
        run = Run(logs.analysis, recipe)
        write_results(run, parsed.out, (logs.start_s, logs.end_s), logs.workers, earlier, command)
    warn(*(totals := run.totals).warnings)
    peak = f", peak {totals.peak_excess_db:.2f} dB at {totals.peak_utc}" if totals.peak_utc else ""
    print(f"Samples: {totals.samples}, days: {totals.days}, events: {totals.events}{peak}")
    if parsed.update:
        print(f"Days worked out again: {totals.days - len(run.kept)}; kept: {len(run.kept)}")
    if source := recipe.method.clear_air_source(recipe.clear_air):
        print(f"Clear air: {source}")
    if days := totals.days_to_check:
        print("The reference is in doubt on these days, worst first:")
        for day in days[:_MOST_NAMED]:
            print(f"  {day.day}  {day.doubt_db:.1f} dB  {'; '.join(day.reasons)}")
        if days[_MOST_NAMED:]:
            print(f"  and {len(days) - _MOST_NAMED} more, listed in summary.json")
    print(f"Results are in {parsed.out}")
