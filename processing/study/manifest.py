"""`manifest.json`: what a folder's results were made from, and the checksum of each of them."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from processing.errors import InputError
from processing.formats.logbook import logbook_table
from processing.formats.logs.campaign import Campaign
from processing.formats.logs.recalibration import FILE_NAME as RECALIBRATIONS
from processing.formats.results.folder import SUMMARY, ResultFolder
from processing.formats.text.collecting import files_in
from processing.formats.text.source import read_unicode, sha256_of
from processing.formats.writing.stage import MANIFEST, PUBLICATION
from processing.study.engine import Engine
from processing.study.fields import INSTRUMENTS
from processing.study.operator_events import logbook_entries
from processing.study.study import DEFAULT, FIELDS, Study
from processing.study.study_file import FILE_NAME as STUDY_FILE
from processing.study.study_file import relative, study_values
from processing.utc import day_span
from processing.workers import Workers
from resources import VERSION

FILE_NAME = MANIFEST
# The stage before `PUBLICATION`. `process` makes only this one, so the other can be the older.
ATTENUATION = "attenuation"
_FORMAT, _VERSION = "fadewatch-manifest", 1
_LOGBOOK = "logbook"
_PARTS = ("settings", "inputs", "outputs")
Inputs = dict[str, dict[str, str | None]]  # by kind, then by path from the folder: the SHA-256


def inputs_of(engine: Engine, workers: Workers) -> Inputs:
    study, logs = engine.study, dict[Path, str | None]()
    assert study.path
    for name in study.channel_names:
        if isinstance(campaign := engine.samples(name, workers), Campaign):
            logs |= {file.report.path: file.sha256 for file in campaign.files}
    others = {
        "recalibrations": [path.parent / RECALIBRATIONS for path in logs],
        "events": [path for own in engine.event_lists(workers).values() for path in own.sources()],
        "template": [study["template"]] if isinstance(study["template"], Path) else [],
    }
    others["model"] = list(study.statistics.model)
    compared = [folder for figure in study.figures for folder in figure.compare]
    others["compared"] = [
        p for own in compared for p in (*own.glob(SUMMARY), *own.glob(f"*/{SUMMARY}"))
    ]
    for kind in INSTRUMENTS:
        others[kind] = [file for path in study.instruments.paths(kind) for file in files_in(path)]
    kinds = {"logs": logs} | {
        kind: {path: sha256_of(path) for path in dict.fromkeys(paths) if path.is_file()}
        for kind, paths in others.items()
    }
    folder = study.path.parent
    return {
        kind: {relative(path, folder): digest for path, digest in own.items()}
        for kind, own in kinds.items()
        if own
    }


def logbook_of(study: Study, results: Mapping[str, ResultFolder]) -> Inputs:
    """Return the checksum of what the report prints of the logbook, as an input of its own."""
    days = [day for channel in results.values() for day in channel.days]
    table = logbook_table(logbook_entries(study), day_span(min(days))[0], day_span(max(days))[1])
    if not table.rows:
        return {}
    return {_LOGBOOK: {"an entry": hashlib.sha256(json.dumps(table.rows).encode()).hexdigest()}}


def input_files(folder: Path, inputs: Inputs) -> list[Path]:
    """Return the files among the inputs of the results in a folder."""
    kinds = [kind for kind in inputs if kind not in ("compared", _LOGBOOK)]
    return [folder / path for kind in kinds for path in inputs[kind]]


def outputs(folder: Path) -> dict[str, str | None]:
    """Return the SHA-256 with which each result was written, by its path from the folder."""
    stages = read(folder).values()
    return {name: digest for stage in stages for name, digest in stage["outputs"].items()}


def settings_in(study: Study) -> dict[str, Any]:
    """Those that differ from their defaults, as JSON holds them, by `key` or `table.key`."""
    assert study.path
    folder, flat = study.path.parent, dict[str, Any]()
    for name, value in study_values(study, lambda path: relative(path, folder)).items():
        if isinstance(value, dict):
            own = {k: v for k, v in value.items() if FIELDS.get(k, [None])[0] == name}
            flat |= (
                own | {f"{name}.{k}": v for k, v in value.items() if k not in own}
                if value
                else {name: {}}
            )
        else:
            flat[name] = value
    return dict(json.loads(json.dumps(flat, default=str)))


def read(folder: Path) -> dict[str, Any]:
    """The stages that it has; none if it is missing or damaged."""
    try:
        content = json.loads(read_unicode(folder / FILE_NAME))
        stages = {name: content[name] for name in (ATTENUATION, PUBLICATION) if name in content}
        is_whole = (content["format"], content["version"]) == (_FORMAT, _VERSION) and all(
            isinstance(part, dict)
            for stage in stages.values()
            for part in (*(stage[name] for name in _PARTS), *stage["inputs"].values())
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OSError):
        return {}
    return stages if is_whole else {}


def study_file(folder: Path) -> Path:
    """That of the study that made the results, which may have another name than the usual."""
    name = read(folder).get(ATTENUATION, {}).get("study_file")
    return path if (path := folder / Path(str(name)).name).is_file() else folder / STUDY_FILE


def write(
    stage: Path, study: Study, name: str, inputs: Inputs, outputs: Mapping[str, str | None]
) -> None:
    """Into `stage`, with the other stage as the study's folder has it."""
    assert study.path
    own = {
        "program_version": VERSION,
        "study_file": study.path.name,
        "settings": settings_in(study),
    }
    stages = read(study.path.parent) | {
        name: own | {"inputs": inputs, "outputs": dict(sorted(outputs.items()))}
    }
    content = {"format": _FORMAT, "version": _VERSION} | dict(sorted(stages.items()))
    (stage / FILE_NAME).write_bytes((json.dumps(content, indent=1) + "\n").encode())


def changed_settings(then: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    def spelled(values: Mapping[str, Any], key: str) -> str:
        value = values.get(key, DEFAULT[key] if key in FIELDS else None)
        return "not set" if value in (None, ()) else json.dumps(value, ensure_ascii=False)

    for key in dict.fromkeys([*now, *then]):
        if now.get(key) != then.get(key):
            yield f"the setting {key} is {spelled(now, key)}, and was {spelled(then, key)}"


def changed_since(study: Study) -> list[str]:
    """How the settings that make the attenuation differ from those that made it."""
    assert study.path
    now = settings_in(study)
    then = read(study.path.parent).get(ATTENUATION, {}).get("settings", now)
    making = [
        key
        for key, (section, *_) in FIELDS.items()
        if section not in ("statistics", "data_set") and key != "logs"
    ]
    making.append("dialects")
    return list(changed_settings(*({k: own[k] for k in making if k in own} for own in (then, now))))


def differences(study: Study, inputs: Inputs) -> list[str]:
    assert study.path
    folder, settings = study.path.parent, settings_in(study)
    if ATTENUATION not in (stages := read(folder)):
        raise InputError(
            "it is missing or damaged, so nothing can be checked; run the study",
            folder / FILE_NAME,
        )
    found: dict[str, str] = {}
    for name, stage in stages.items():
        since = " (since the tables and the report were made)" if name == PUBLICATION else ""
        causes = [*changed_settings(stage["settings"], settings)]
        if (version := stage.get("program_version")) != VERSION:
            causes.append(f"this is Fadewatch {VERSION}, and the results are from {version}")
        for kind in dict.fromkeys([*inputs, *stage["inputs"]]):
            if kind == _LOGBOOK and name != PUBLICATION:
                continue
            then, now = stage["inputs"].get(kind, {}), inputs.get(kind, {})
            for path in dict.fromkeys([*now, *then]):
                fate = "is new" if path not in then else "has changed" if path in now else "is gone"
                causes += [f"{kind}: {path} {fate}"] * (then.get(path) != now.get(path))
        found |= {cause: cause + since for cause in causes if cause not in found}
        for path, digest in stage["outputs"].items():
            if (seen := sha256_of(folder / path)) != digest:
                found[path] = f"the result {path} is {'damaged or edited' if seen else 'missing'}"
    return list(found.values())
