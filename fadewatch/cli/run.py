"""`run`: bring all of a study's results up to date, or check that they are."""

from __future__ import annotations

import argparse
from contextlib import nullcontext
from pathlib import Path

from fadewatch.cli import process
from fadewatch.cli.work import workers_for
from fadewatch.flags import options, study_options
from fadewatch.studies.saved import folder_of_study, open_study
from processing.errors import InputError
from processing.formats.writing.lock import locked
from processing.parameters import SettingError
from processing.study.results_folder import (
    FIGURES,
    REPORT,
    TABLES,
    differences,
    folder_of,
    run_study,
)
from processing.study.study import FIELDS
from processing.study.study_file import located, relative
from station.settings.studies import at_station

_MOST_NAMED = 20


def add_to(commands: options.Commands) -> None:
    summary = "make a study's attenuation, tables, figures and report, or bring them up to date"
    parser = options.add_command(commands, "run", summary, "results\nresults --check", _run)
    parser.add_argument("study", metavar="DIR", type=Path, help="a study's folder, or its file")
    explanation = "change nothing, and exit with 1 if a result is out of date or damaged"
    parser.add_argument("--check", action="store_true", help=explanation)
    study_options.add_jobs(parser)


def _run(parsed: argparse.Namespace) -> None:
    # The study is read only once no other run can change it.
    with nullcontext() if parsed.check else locked(folder_of_study(parsed.study)):
        _run_or_check(parsed)


def _run_or_check(parsed: argparse.Namespace) -> None:
    study = open_study(parsed.study)
    study = at_station(study, parsed.station) if parsed.station else study
    out = (
        Path(relative(folder_of(study), Path.cwd()))
        if not parsed.study.is_absolute()
        else folder_of(study)
    )
    with workers_for(parsed) as workers:
        found = differences(study, workers) if parsed.check else []
        try:
            done = None if parsed.check else run_study(study, workers)
        except SettingError as error:
            if error.name in FIELDS and study.path and study.path.is_file():
                raise located(error, study.path, FIELDS[error.name][0]) from None
            raise
    if found:
        more = [f"and {len(found) - _MOST_NAMED} more"] * bool(found[_MOST_NAMED:])
        raise InputError(
            "\n  ".join(["the results are not up to date:", *found[:_MOST_NAMED], *more]), out
        )
    if done is None:
        print(f"The results in {out} are up to date and whole.")
        if not (out / REPORT).exists():
            print("It has no tables, figures or report yet; run without --check makes them.")
        return
    process.tell(done[0], out, is_update=True)
    made = ", ".join(name for name in (TABLES, FIGURES, REPORT) if (out / name).exists())
    print(f"Study {done[1].details()['study']}: {made} are in {out}")
