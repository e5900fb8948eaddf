"""`process`: from logs to attenuation and scintillation."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from fadewatch.cli.terminal import warn
from fadewatch.cli.work import workers_for
from fadewatch.flags import options, study_options
from fadewatch.studies.earlier import COMMAND, command_record
from fadewatch.studies.saved import is_study, open_study
from processing.errors import InputError, mention
from processing.formats.writing.lock import locked
from processing.parameters import full_path
from processing.study import operator_events
from processing.study.results_folder import write_attenuation
from processing.study.run import Run
from processing.study.study import DEFAULT, FIELDS, Study
from processing.study.study_file import FILE_NAME, load_study
from station.settings.profile_file import load_profile
from station.settings.studies import at_station

_MOST_NAMED = 5
_USUAL = (
    "--out --update --beacon --method --column --timezone --start --end --gauge --soundings "
    "--gnss --weather"
)


def add_to(commands: options.Commands) -> None:
    example = (
        "~/beacon --out results\n--update --out results\n"
        "091009.txt --method ruler --events events.csv --out results"
    )
    summary = "turn logs into attenuation and scintillation, and save that as a study"
    parser = options.add_command(commands, "process", summary, example, _process, _USUAL)
    study_options.add_process_options(parser)


def _study(parsed: argparse.Namespace) -> tuple[Study, list[str]]:
    """With a PATH a new one, with the folder's statistics and figures; else the folder's.

    The warning says what the folder's study had, and the new one lacks.
    """
    given, out = study_options.given(parsed), parsed.out
    if not parsed.logs and parsed.update and (is_study(out) or (out / "summary.json").exists()):
        return at_station(open_study(out), parsed.station).given(**given), []
    if not parsed.logs and not (profile := load_profile(parsed.station)).channels:
        if not parsed.update:
            parsed.parser.error("give a PATH, or --update")
        raise InputError("no options are kept here; give the logs and their options once", out)
    given["logs"] = parsed.logs or profile.data_folder
    last = load_study(out / FILE_NAME) if (out / FILE_NAME).is_file() else DEFAULT
    study = replace(DEFAULT, statistics=last.statistics, figures=last.figures).given(**given)
    study = replace(at_station(study, parsed.station), path=full_path(out) / FILE_NAME)
    study = replace(study, sha256=last.sha256)
    # The logs settle these two, unless the user does.
    implied = ["find_fill", "method"] if last["method"] == "none" else ["find_fill"]
    dropped = [
        n for n in FIELDS if study[n] == DEFAULT[n] != last[n] and n not in (*given, *implied)
    ]
    was = last.station
    dropped += ["station"] * bool(
        was and not parsed.station and replace(was, is_assumed=True) != study.station
    )
    lost = [
        *map(mention, dropped),
        *(f"the channel {c.name}" for c in last.channels if not study.channel(c.name)),
    ]
    said = [f"the last run had {', '.join(lost)}, and this one has not"] * bool(lost)
    if last.record.logs and last.record.logs != study.record.logs:
        marked = (out / name / operator_events.FILE_NAME for name in study.channel_names)
        said += [
            f"{path} was marked on other logs, and applies to these too unless it is deleted"
            for path in marked
            if path.is_file()
        ]
    return study, said


def _process(parsed: argparse.Namespace) -> None:
    with locked(parsed.out), workers_for(parsed) as workers:
        study, lost = _study(parsed)
        beside = {COMMAND: command_record(parsed.arguments)}
        runs = write_attenuation(study, workers, parsed.update, beside)[1]
    warn(*lost)
    tell(runs, parsed.out, parsed.update)


def tell(runs: Mapping[str, Run], out: Path, is_update: bool) -> None:
    """Print each channel's warnings and totals."""
    warn(*dict.fromkeys(text for run in runs.values() for text in run.input_warnings))
    for name, run in runs.items():
        totals, channel = run.totals, name and f"{name}: "
        warn(*(channel + text for text in totals.warnings))
        peak = (
            f", peak {totals.peak_excess_db:.2f} dB at {totals.peak_utc}" if totals.peak_utc else ""
        )
        counts = f"Samples: {totals.samples}, days: {totals.days}, events: {totals.events}"
        print(channel + counts + peak)
        if is_update:
            print(f"Days worked out again: {totals.days - run.kept_days}; kept: {run.kept_days}")
        if run.clear_air_source:
            print(f"Clear air: {run.clear_air_source}")
        if days := totals.days_to_check:
            print("The reference is in doubt on these days, worst first:")
            for day in days[:_MOST_NAMED]:
                print(f"  {day.day}  {day.doubt_db:.1f} dB  {'; '.join(day.reasons)}")
            if days[_MOST_NAMED:]:
                print(f"  and {len(days) - _MOST_NAMED} more, listed in summary.json")
        print(f"Results are in {out / name}")
