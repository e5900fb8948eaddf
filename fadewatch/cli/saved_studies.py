"""Open the study of a folder, whichever release wrote its results."""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from fadewatch.cli import options, study_options
from processing.errors import InputError
from processing.events import Origin
from processing.formats.logs.day_log import NAME_PATTERN
from processing.formats.results.channels import holds_results, open_channels
from processing.formats.results.folder import (
    CHANNELS,
    SUMMARY,
    ResultFolder,
    open_results,
    read_summary,
)
from processing.formats.writing.lock import refuse_half_written
from processing.parameters import full_path
from processing.study import manifest
from processing.study.engine import Engine
from processing.study.fields import INSTRUMENTS
from processing.study.link import refuse_contradiction, stated_source
from processing.study.station_statistics import COUNTED_WITH
from processing.study.study import FIELDS, Study
from processing.study.study_file import FILE_NAME, load_study, missing_files, named_files
from processing.study.template_file import template_of
from processing.workers import Workers
from station.settings.profile import Profile
from station.settings.profile_file import load_profile
from station.settings.studies import at_station, in_step

COMMAND = "command.json"
_NOT_KEPT = "no options are kept here; give process the logs and their options once"


def command_record(arguments: list[str]) -> bytes:
    """`command.json`, which says what was typed. Only a folder with no study is made from it."""
    content = {"format": "fadewatch-command", "version": 1, "arguments": arguments}
    return json.dumps(content | {"folder": str(Path.cwd())}, indent=2).encode()


def is_study(path: Path) -> bool:
    """Whether it is a study's file, or a folder with a study or with results."""
    return path.suffix.lower() == ".toml" or (path / FILE_NAME).is_file() or holds_results(path)


def _study_folder(folder: Path) -> Path:
    """One channel's results belong to the study in the folder above."""
    is_channel = (folder.parent / CHANNELS).is_file() and not (folder / FILE_NAME).exists()
    return folder.parent if is_channel and holds_results(folder) else folder


def folder_of_study(path: Path) -> Path:
    """Return the folder that a run writes, given a study's file or any folder of its results."""
    if not (path := full_path(path)).exists():
        raise InputError("there is no such file or folder", path)
    return _study_folder(path) if path.is_dir() else path.parent


def channel_of(path: Path) -> str:
    """The channel whose results are in this folder, if a study has several; else ""."""
    return folder.name if _study_folder(folder := full_path(path)) != folder else ""


def open_study(path: Path) -> Study:
    """From its file or its folder. That of results of 0.1 or 0.2 is worked out, and not saved."""
    folder = folder_of_study(path)
    if not path.is_dir():
        return load_study(full_path(path))
    for file in (folder / FILE_NAME, manifest.study_file(folder)):
        if file.is_file():
            return load_study(file)
    if not ((folder / COMMAND).is_file() or (folder / SUMMARY).is_file()):
        raise InputError(f"there is no {FILE_NAME} here; process writes one", folder)
    study = _of_command(folder) if (folder / COMMAND).is_file() else _of_summary(folder)
    return replace(study, path=folder / FILE_NAME)


def station_study(profile: Profile, data: Path) -> Study:
    """That of the nightly results, or else a new one, in step with the profile."""
    out = profile.results_folder(data)
    is_kept = (out / FILE_NAME).is_file() or (out / COMMAND).is_file()
    return in_step(
        open_study(out) if is_kept else Study(path=full_path(out / FILE_NAME)),
        profile,
        full_path(data),
    )


def open_folder(
    folder: Path, station: Path | None = None, **overruling: Any
) -> tuple[Engine, dict[str, ResultFolder]]:
    """A folder's results, and the engine that counts them by its study and these options."""
    folder = folder.parent if folder.suffix.lower() == ".toml" and folder.is_file() else folder
    results, study = open_channels(folder), Study()
    refuse_half_written(top := _study_folder(full_path(folder)))
    if (file := manifest.study_file(top)).is_file():
        study = load_study(file)
        if stale := manifest.changed_since(study):
            warnings.warn(
                f"{file} has changed since the results were made: {stale[0]}; run it", stacklevel=2
            )
        for key, error in list(missing_files(study)):
            if key in COUNTED_WITH and key not in overruling:
                warnings.warn(f"{error}, so it is left out", stacklevel=2)
                study = study.change(**{key: None})
    elif (top / COMMAND).is_file():
        with suppress(InputError):  # the results can be counted without it
            study = _of_command(top)
        absent = {key for *_, key, path in named_files(study) if not path.exists()}
        study = study.change(**dict.fromkeys(absent & set(COUNTED_WITH)))
    study = at_station(study, station).given_without_logs(**overruling)
    for channel in results.values() if station or "link_from" in overruling else ():
        refuse_contradiction(study, channel.source)
        channel.summary["source"] = channel.source | stated_source(study, channel.source)
    return Engine(study), results


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def _of_command(folder: Path) -> Study:
    """Release 0.2 kept the command line. A file that was copied along is taken for the original."""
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


def _of_summary(folder: Path) -> Study:
    """Release 0.1, and the console of 0.2, kept only the summary.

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
