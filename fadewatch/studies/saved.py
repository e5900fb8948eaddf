"""Open the study of a folder, whichever release wrote its results."""

from __future__ import annotations

import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from fadewatch.studies.earlier import COMMAND, study_of_command, study_of_summary
from processing.errors import InputError
from processing.formats.results.channels import holds_results, open_channels
from processing.formats.results.folder import (
    CHANNELS,
    SUMMARY,
    ResultFolder,
)
from processing.formats.writing.lock import refuse_half_written
from processing.parameters import full_path
from processing.study import manifest
from processing.study.engine import Engine
from processing.study.link import refuse_contradiction, stated_source
from processing.study.station_statistics import COUNTED_WITH
from processing.study.study import Study
from processing.study.study_file import FILE_NAME, load_study, missing_files, named_files
from station.settings.profile import Profile
from station.settings.studies import at_station, in_step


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
    """Return the channel whose results are in this folder, if a study has several; else ""."""
    folder = full_path(path)
    return folder.name if _study_folder(folder) != folder else ""


def open_study(path: Path) -> Study:
    """Open a study by its file or its folder. That of 0.1 or 0.2 is worked out, and not saved."""
    folder = folder_of_study(path)
    if not path.is_dir():
        return load_study(full_path(path))
    for file in (folder / FILE_NAME, manifest.study_file(folder)):
        if file.is_file():
            return load_study(file)
    if not ((folder / COMMAND).is_file() or (folder / SUMMARY).is_file()):
        raise InputError(f"there is no {FILE_NAME} here; process writes one", folder)
    study = study_of_command(folder) if (folder / COMMAND).is_file() else study_of_summary(folder)
    return replace(study, path=folder / FILE_NAME)


def station_study(profile: Profile, data: Path) -> Study:
    """Return the study of the nightly results, or else a new one, in step with the profile."""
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
    """Return the engine that counts a folder by its study and these options, and its results."""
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
            if key in (*COUNTED_WITH, "model") and key not in overruling:
                warnings.warn(f"{error}, so it is left out", stacklevel=2)
                study = study.change(**{key: None})
    elif (top / COMMAND).is_file():
        with suppress(InputError):  # the results can be counted without it
            study = study_of_command(top)
        absent = {key for *_, key, path in named_files(study) if not path.exists()}
        study = study.change(**dict.fromkeys(absent & set(COUNTED_WITH)))
    study = at_station(study, station).given_without_logs(**overruling)
    for channel in results.values() if station or "link_from" in overruling else ():
        refuse_contradiction(study, channel.source)
        channel.summary["source"] = channel.source | stated_source(study, channel.source)
    return Engine(study), results
