"""Work out the study of results that were written before a folder held one."""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

from fadewatch.flags import options, study_options
from processing.errors import InputError
from processing.events import Origin
from processing.formats.logs.day_log import NAME_PATTERN
from processing.formats.results.folder import (
    SUMMARY,
    open_results,
    read_summary,
)
from processing.study.engine import Engine
from processing.study.fields import INSTRUMENTS
from processing.study.study import FIELDS, Study
from processing.study.template_file import template_of
from processing.workers import Workers
from station.settings.profile_file import load_profile
from station.settings.studies import at_station

COMMAND = "command.json"
_NOT_KEPT = "no options are kept here; give process the logs and their options once"


def command_record(arguments: list[str]) -> bytes:
    """Return `command.json`, which says what was typed. It is read only if there is no study."""
    content = {"format": "fadewatch-command", "version": 1, "arguments": arguments}
    return json.dumps(content | {"folder": str(Path.cwd())}, indent=2).encode()


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def study_of_command(folder: Path) -> Study:
    """Return the study of a folder from the command line that release 0.2 kept in it.

    A file that was copied along with the folder is taken for the original.
    """
    command, parser = read_summary(folder / COMMAND), _Parser(allow_abbrev=False, add_help=False)
    options.add_station(parser, default=None)
    study_options.add_process_options(parser)
    try:
        arguments, typed_in = [str(each) for each in command["arguments"]], Path(command["folder"])
        arguments.remove("process")
        parsed = parser.parse_args(arguments)
    except (KeyError, TypeError, ValueError):
        raise InputError("this is not as process writes it", folder / COMMAND) from None
    first_out = typed_in / parsed.out

    def found(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(found, value))
        if not isinstance(value, Path):
            return value
        if (typed_in / value).drive != first_out.drive:
            return typed_in / value
        copied = Path(os.path.normpath(folder / os.path.relpath(typed_in / value, first_out)))
        return copied if copied.exists() else typed_in / value

    station, given = found(parsed.station), study_options.given(parsed)
    given = {name: found(value) for name, value in given.items()}
    given.setdefault("logs", load_profile(station).data_folder)
    return at_station(Study().given(**given), station)


def study_of_summary(folder: Path) -> Study:
    """Return the study of a folder of release 0.1, or of 0.2's console, from its summary.

    That does not name everything, so the study is refused unless it gives the same clear air,
    the same rain gauge and all of the operator's events.
    """
    summary = read_summary(folder / SUMMARY)
    try:
        study = at_station(Study().change(**_fields_in(summary, folder)), None, channels=False)
    except (LookupError, TypeError, AttributeError):
        raise InputError(_NOT_KEPT, folder) from None
    run = Engine(study).runs(Workers())[""]
    marked = {(e.start_s, e.end_s, e.kind) for e in run.analysis.marked}
    lost = {
        "clear air": (run.clear_air_source or None) != summary.get("clear_air"),
        "rain gauge": len(run.analysis.rain.sources) != len(summary.get("rain_seen_by") or ()),
        "operator's events": any(
            e.origin is Origin.OPERATOR and (e.start_s, e.end_s, e.kind) not in marked
            for e in open_results(folder).events
        ),
    }
    for what in filter(lost.get, lost):
        raise InputError(
            f"the {what} of these results cannot be found again, and {_NOT_KEPT}", folder
        )
    return study


def _fields_in(summary: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    parameters, air = summary["parameters"], summary.get("clear_air_details") or {}
    first, fields = summary["inputs"][0], {k: v for k, v in parameters.items() if k in FIELDS}
    old, new = _roots(Path(first["path"]), first["bytes"], first["sha256"], folder)

    def moved(name: str) -> Path:
        return new / Path(name).relative_to(old) if Path(name).is_relative_to(old) else Path(name)

    def gathered(names: list[str], pattern: str = "*") -> list[Path]:
        """Files that fill a folder stand for it, so that later ones are read too."""
        paths = list(map(moved, names))
        is_whole = len({path.parent for path in paths}) == 1 and all(
            p.match(pattern) for p in paths
        )
        return (
            [paths[0].parent]
            if is_whole and min(paths[0].parent.glob(pattern), default=None) == min(paths)
            else paths
        )

    fields |= {"start": parameters.get("start_utc"), "end": parameters.get("end_utc")}
    fields |= {"logs": gathered([each["path"] for each in summary["inputs"]], NAME_PATTERN)}
    fields |= {"method": summary["method"]}
    fields |= {"template": template_of(fields["template"])} if "template" in fields else {}
    source = summary.get("clear_air") or ""
    if "at_00_db" in air:
        fields["clear_air_db"] = [air[f"at_{hour}_db"] for hour in ("00", "12", "24")]
    for kind in INSTRUMENTS[1:]:
        if "sha256" in air and kind in source and not fields.keys() & INSTRUMENTS:
            fields[kind] = gathered(list(air["sha256"]))
    if link := re.search(r"at ([\d.]+) GHz, ([\d.]+)°", source):
        fields |= {"frequency_ghz": float(link[1]), "elevation_deg": float(link[2])}
    for each in summary.get("understood") or ():
        fields |= {"gauge": moved(each["path"])} if each["kind"] == "gauge" else {}
    return fields


def _roots(log: Path, size: int, sha256: str, folder: Path) -> tuple[Path, Path]:
    """Where the files lay, and where they lie now if the first log was copied with the results."""
    for old in log.parents:
        if (copied := folder.parent / log.relative_to(old)).is_file():
            with copied.open("rb") as file:
                if hashlib.sha256(file.read(size)).hexdigest() == sha256:
                    return old, folder.parent
    return folder, folder
