"""`process`: from logs to attenuation and scintillation."""

from __future__ import annotations

import argparse
import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from processing.campaign.ledger import Ledger
from processing.campaign.process import write_results
from processing.campaign.run import Run
from processing.errors import InputError
from processing.formats.results.channels import COMMAND, write_channels, write_command
from processing.formats.results.folder import read_summary
from processing.formats.text.atomic import finish_staged
from station.cli import log_options, methods, options
from station.cli.terminal import warn
from station.settings.profile_file import load_profile
from station.study.channels import Source, of_columns, of_profile, runs_together

_MOST_NAMED = 5
_FOR_ONE_CHANNEL = ("--column", "--frequency", "--template", "--clear-air")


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
    add = parser.add_argument_group("several channels, in columns of the same logs").add_argument
    add("--beacon", metavar="NAME=COLUMN@GHZ", action="append", help="its results go to DIR/NAME")
    add("--cross-polar", metavar="NAME=COLUMN", action="append", help="of the beacon of that name")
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
    if not (path := out / COMMAND).exists():
        return None
    command = read_summary(path)
    try:
        parsed = parse([str(each) for each in command["arguments"]], Path(command["folder"]))
    except (KeyError, TypeError, ValueError):
        raise InputError("this is not as process writes it", path) from None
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
    if not kept and load_profile(parsed.station).channels:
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
    command = {"arguments": parsed.arguments, "folder": str(vars(parsed).get("folder", Path.cwd()))}
    if sources := _sources(parsed):
        _process_channels(parsed, sources, command)
        return
    parsed.paths = parsed.paths or [load_profile(parsed.station).data_folder]
    earlier = Ledger.of(parsed.out) if parsed.update else Ledger()
    with methods.opened_with_recipe(parsed, log_options.Opening(earlier.logs)) as (logs, recipe):
        run = Run(logs.analysis, recipe)
        write_results(run, parsed.out, (logs.start_s, logs.end_s), logs.workers, earlier, command)
    _tell(run, parsed.out, parsed.update)


def _sources(parsed: argparse.Namespace) -> list[Source]:
    if parsed.beacon or parsed.cross_polar:
        if not parsed.paths:
            raise InputError("--beacon names a column, so give the PATH of the logs")
        sources = of_columns(parsed.paths, parsed.beacon or (), parsed.cross_polar or ())
    else:
        sources = of_profile(load_profile(parsed.station), parsed.paths)
    for flag in _flags(parsed) & set(_FOR_ONE_CHANNEL) if sources else ():
        if not (parsed.beacon or parsed.cross_polar):
            warn(f"with {flag}, only the first channel is processed")
            return []
        raise InputError(f"{flag} is for one channel, so it cannot go with --beacon")
    return sources


def _process_channels(
    parsed: argparse.Namespace, sources: Sequence[Source], command: Mapping[str, object]
) -> None:
    opened, ledgers = {}, {}
    with ExitStack() as stack:
        workers = stack.enter_context(log_options.workers_for(parsed))
        for source in sources:
            name, column = source.signal.name, [source.column] if source.column else None
            own = argparse.Namespace(**vars(parsed) | {"paths": source.paths, "column": column})
            ledgers[name] = Ledger.of(parsed.out / name) if parsed.update else Ledger()
            how = log_options.Opening(ledgers[name].logs, source.details, workers)
            logs, recipe = stack.enter_context(methods.opened_with_recipe(own, how))
            ledgers[name].lend_to(logs.analysis)
            opened[name], span_s = (logs.analysis, recipe), (logs.start_s, logs.end_s)
        runs = runs_together(opened, span_s, workers)
        for name, run in runs.items():
            write_results(run, parsed.out / name, span_s, workers, ledgers[name])
        write_channels(parsed.out, list(runs))
        write_command(parsed.out, command)
    for name, run in runs.items():
        _tell(run, parsed.out / name, parsed.update, f"{name}: ")


def _tell(run: Run, out: Path, is_update: bool, channel: str = "") -> None:
    totals, recipe = run.totals, run.recipe
    warn(*(channel + text for text in totals.warnings))
    peak = f", peak {totals.peak_excess_db:.2f} dB at {totals.peak_utc}" if totals.peak_utc else ""
    print(f"{channel}Samples: {totals.samples}, days: {totals.days}, events: {totals.events}{peak}")
    if is_update:
        print(f"Days worked out again: {totals.days - len(run.kept)}; kept: {len(run.kept)}")
    if source := recipe.method.clear_air_source(recipe.clear_air):
        print(f"Clear air: {source}")
    if days := totals.days_to_check:
        print("The reference is in doubt on these days, worst first:")
        for day in days[:_MOST_NAMED]:
            print(f"  {day.day}  {day.doubt_db:.1f} dB  {'; '.join(day.reasons)}")
        if days[_MOST_NAMED:]:
            print(f"  and {len(days) - _MOST_NAMED} more, listed in summary.json")
    print(f"Results are in {out}")
