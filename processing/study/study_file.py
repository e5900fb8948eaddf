"""A study as `study.toml`: only what differs from the defaults, with paths relative to the file."""

from __future__ import annotations

import dataclasses
import hashlib
import itertools
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import tomlkit

from processing.beacon.template import Template
from processing.errors import InputError
from processing.formats.results.event_file import write_events
from processing.formats.results.output_file import write_output
from processing.formats.store.encoding import fingerprint
from processing.formats.text import toml_file
from processing.formats.text.dialect import SavedDialect
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import sha256_of
from processing.formats.writing.atomic import write_atomically
from processing.formats.writing.ownership import is_link, move_aside
from processing.geometry.earth_station import Antenna, Atmosphere, Satellite, Site, SiteFacts
from processing.geometry.mapped_climate import MappedClimate
from processing.parameters import SettingError, Settings, base_kind, full_path, unstated
from processing.study.fields import INSTRUMENTS, FigureChoice, StudyChannel
from processing.study.operator_events import copy_own_lists
from processing.study.study import FIELDS, SECTIONS, Study
from processing.study.template_file import save_template

FILE_NAME = "study.toml"
_FORMAT, _VERSION, _MOST_KIB = "fadewatch-study", 1, 1024
_HEAD = "# A Fadewatch study. `fadewatch run` on this folder makes its results again.\n"
_FACTS: dict[str, type[Settings]] = {
    "site": Site,
    "satellite": Satellite,
    "antenna": Antenna,
    "atmosphere": Atmosphere,
}
_LISTS: dict[str, type[Settings]] = {
    "channels": StudyChannel,
    "figures": FigureChoice,
    "dialects": SavedDialect,
}
_PATHS = {  # whether each takes a list
    name: base_kind(kind)[1]
    for settings in (*SECTIONS.values(), *_LISTS.values())
    for name, kind, _ in settings.parameters()
    if base_kind(kind)[0] == "Path"
}
_ASSUMED, _MAPS = "site_is_assumed", "maps"
# What this process last wrote, so that a program may run one study with one change after another.
_WRITTEN: dict[Path, str] = {}


def load_study(path: Path) -> Study:
    """Raises `InputError`, naming the line, for anything that a study's file cannot hold."""
    sha256 = sha256_of(path)
    text, values = toml_file.read_values(
        path, _FORMAT, _VERSION, "study", "|".join(_PATHS), _MOST_KIB
    )
    path, place = full_path(path), ("", 0)
    folder = path.parent.resolve()

    def read(kind: type[Any], section: str, table: Any, nth: int = 0) -> Any:
        nonlocal place
        place = section, nth
        if isinstance(table, dict):
            table = {k: _joined(folder, v) if _takes(k, v) else v for k, v in table.items()}
        return toml_file.settings_of(kind, table)

    try:
        readings = [f"reading_{kind}" for kind in INSTRUMENTS]
        if misplaced := [key for key in values if key in FIELDS and key not in SECTIONS]:
            raise SettingError(misplaced[0], f"belongs under [{FIELDS[misplaced[0]][0]}]")
        toml_file.refuse_unknown(values, [*SECTIONS, *_FACTS, *_LISTS, *readings, _MAPS, _ASSUMED])
        parts: dict[str, Any] = {"path": path, "station": station_in(values, read)}
        for name, kind in _LISTS.items():
            if not isinstance(tables := values.get(name, []), list):
                place = "", 0
                raise SettingError(name, f"must be written [[{name}]], once for each")
            parts[name] = tuple(read(kind, name, table, nth) for nth, table in enumerate(tables))
        own = {
            name.removeprefix("reading_"): read(ReadOptions, name, values[name])
            for name in readings
            if name in values
        }
        sections = [read(kind, name, values.get(name, {})) for name, kind in SECTIONS.items()]
        place = "", 0
        study = Study(**parts).change(**{k: v for each in sections for k, v in vars(each).items()})
        study = replace(study, names_method="method" in values.get("reference", {}), sha256=sha256)
        study.refuse_conflicts()
    except SettingError as error:
        if place[0] == "" and error.name in FIELDS and error.name not in values:
            place = FIELDS[error.name][0], 0
        raise toml_file.located(error, path, text, *place) from None
    return study.reading_instruments(own)


def station_in(
    values: Mapping[str, Any],
    read: Callable[[Any, str, Any], Any] = lambda kind, _, table: toml_file.settings_of(
        kind, table
    ),
) -> SiteFacts | None:
    """From a study's tables. `read` makes settings of a kind from the name and content of one."""
    if not isinstance(is_assumed := values.get(_ASSUMED, False), bool):
        raise SettingError(_ASSUMED, "must be true or false")
    if not values.keys() & _FACTS.keys():
        return None
    facts = {name: read(kind, name, values.get(name, {})) for name, kind in _FACTS.items()}
    maps = read(MappedClimate, _MAPS, values[_MAPS]) if _MAPS in values else None
    return SiteFacts(**facts, is_assumed=is_assumed, maps=maps)


def _takes(key: str, value: Any) -> bool:
    return key in _PATHS and (_PATHS[key] or not isinstance(value, list))


def _joined(folder: Path, value: Any) -> Any:
    """A value that is no text is left for its field to refuse."""
    if isinstance(value, list):
        return [_joined(folder, each) for each in value]
    is_path = isinstance(value, str) and value.strip()
    return Path(os.path.normpath(folder / os.path.expanduser(value))) if is_path else value  # noqa: PTH111


def named_files(study: Study) -> Iterator[tuple[str, int, str, Path]]:
    """Each file or folder that it names, after its table, that table's number, and its key."""
    tables: list[tuple[str, int, Settings]] = [(n, 0, getattr(study, n)) for n in SECTIONS]
    tables += [("channels", nth, channel) for nth, channel in enumerate(study.channels)]
    for section, nth, settings in tables:
        for key, value in vars(settings).items():
            for each in value if isinstance(value, tuple) else [value]:
                if isinstance(each, Path):
                    yield section, nth, key, each


def single_files(study: Study) -> list[Path]:
    """Return the existing files that a study names, without its folders."""
    return [path for *_, path in named_files(study) if path.is_file()]


def missing_files(study: Study) -> Iterator[tuple[str, InputError]]:
    """For each path in the study's file that leads nowhere: its key, and the error."""
    absent = [named for named in named_files(study) if not named[3].exists()]
    if absent and study.path and study.path.is_file():
        saved = set(named_files(load_study(study.path)))
        for section, nth, key, path in filter(saved.__contains__, absent):
            error = SettingError(key, f"names {path}, and there is no such file or folder")
            yield key, located(error, study.path, section, nth)


def located(error: SettingError, path: Path, section: str, nth: int = 0) -> InputError:
    """The error with its line in a study's file."""
    return toml_file.located(error, path, path.read_text("utf-8", "replace"), section, nth)


def relative(path: Path, folder: Path) -> str:
    """The way from `folder` to `path`, with forward slashes; on another drive, the whole path."""
    with suppress(ValueError):
        for start in (folder, folder.resolve()):
            way = os.path.relpath(path, start)
            if Path(os.path.normpath(folder.resolve() / way)).resolve() == path.resolve():
                return Path(way).as_posix()
    return path.as_posix()


def study_values(study: Study, spell: Callable[[Path], str]) -> dict[str, Any]:
    """Its tables as plain values, without defaults. `spell` gives the text for a path."""

    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(plain, value))
        if dataclasses.is_dataclass(value):  # held in memory, and so in no file yet
            return fingerprint(value)
        return spell(value) if isinstance(value, Path) else value

    def table(settings: Settings, *always: str) -> dict[str, Any]:
        values = {}
        for field in sorted(
            dataclasses.fields(settings), key=lambda f: f.name not in ("name", "logs", "files")
        ):
            if (value := getattr(settings, field.name)) != unstated(field) or field.name in always:
                values[field.name] = (
                    ["=".join(p) for p in value] if field.type == "Pairs" else plain(value)
                )
        if len(values.get("gauge", ())) == 1:  # as every study of one gauge's file has had it
            values["gauge"] = values["gauge"][0]
        return values

    station = study.station
    values: dict[str, Any] = {_ASSUMED: station and station.is_assumed}
    chosen = ["method"] if study.names_method else []
    values |= {name: table(getattr(study, name), *chosen) for name in SECTIONS}
    values |= {name: table(getattr(station, name)) for name in _FACTS if station}
    values[_MAPS] = station and station.maps and table(station.maps)
    values["channels"] = [table(channel) for channel in study.channels]
    own = {f"reading_{kind}": table(reading) for kind, reading in study.instrument_reading}
    lists = {"figures": [table(figure) for figure in study.figures]}
    lists["dialects"] = [table(dialect) for dialect in study.dialects]
    return {name: value for name, value in (values | own | lists).items() if value or name in own}


def file_in(place: Path) -> Path:
    """The study's file that a folder or a `.toml` name stands for."""
    return full_path(place if place.suffix.lower() == ".toml" else place / FILE_NAME)


def placed(study: Study, path: Path) -> Study:
    """The study at another file, or at `study.toml` in a folder, which is not yet written.

    What it holds in memory, and the events marked in its old folder, are put in files there.
    """
    path, study = file_in(path), study.without_idle_template()
    folder, template, events = path.parent, study.reference.template, study.reference.events
    study.refuse_conflicts()
    if isinstance(template, Template):
        name = f"template-{template.day}.json"
        study = study.change(template=_kept(folder / name, partial(save_template, template)))
    if isinstance(events, tuple):
        name = "given-events.csv"
        study = study.change(events=_kept(folder / name, partial(write_events, events=events)))
    if study.path and study.path.parent != folder:
        copy_own_lists(study, folder)
    return replace(study, path=path, sha256=study.sha256 if path == study.path else None)


def refuse_if_edited(study: Study) -> Study:
    """Return the study with the present checksum of its file, unless somebody has changed that."""
    assert study.path
    sha256 = sha256_of(study.path)
    if study.sha256 and sha256 not in (None, study.sha256, _WRITTEN.get(study.path)):
        raise InputError("the study has changed since it was opened; open it again", study.path)
    return replace(study, sha256=sha256)


def refuse_to_undo_edit(place: Path) -> None:
    """Raise `InputError` if this program wrote the study there, and it has been edited since."""
    path = file_in(place)
    if path in _WRITTEN and sha256_of(path) not in (None, _WRITTEN[path]):
        raise InputError("this study has been edited; open it to go on from there", path)


def written_as(study: Study, text: bytes) -> Study:
    """Return the study with the checksum of the text that is written to its file."""
    assert study.path
    _WRITTEN[study.path] = hashlib.sha256(text).hexdigest()
    return replace(study, sha256=_WRITTEN[study.path])


def _kept(path: Path, write: Callable[[Path], None]) -> Path:
    """Where it was written: under a further name, if that file holds something else."""
    with tempfile.TemporaryDirectory() as scratch:
        write(trial := Path(scratch, path.name))
        content, digest = trial.read_bytes(), sha256_of(trial)
    names = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in itertools.count(1))
    path = next(own for own in names if not os.path.lexists(own) or sha256_of(own) == digest)
    if not path.exists():
        write_output(path, content)
    return path


def study_text(study: Study) -> bytes:
    """For the study's own file. If that exists, its comments and its unchanged lines are kept."""
    assert study.path
    folder = study.path.parent
    new, old = study_values(study, lambda path: relative(path, folder)), {}
    document = tomlkit.parse(f'{_HEAD}format = "{_FORMAT}"\nversion = {_VERSION}\n')
    if study.path.exists():
        old = study_values(load_study(study.path), lambda path: relative(path, folder))
        document = toml_file.read_document(study.path, "|".join(_PATHS), _MOST_KIB)[1]
    else:  # the first run names the method, which then has its place
        tables: dict[str, Any] = {name: {} for name in SECTIONS if name in (*new, "reference")}
        new = tables | new
    _update(document, old, new)
    try:
        return tomlkit.dumps(document).encode()
    except UnicodeEncodeError:
        raise InputError(
            "a file's name is not Unicode, so no study can name it", study.path
        ) from None


def _update(table: Any, old: dict[str, Any], new: dict[str, Any]) -> None:
    for key in old.keys() - new.keys():
        table.pop(key, None)
    for key, value in new.items():
        if isinstance(value, dict) and key in table:
            _update(table[key], old.get(key, {}), value)
        elif value != old.get(key):
            table[key] = value


def save_study(study: Study, path: Path) -> Study:
    """Write it whole or not at all, as `placed` says, and return it as it is saved."""
    study = refuse_if_edited(placed(study, path))
    assert study.path
    text = study_text(study)
    study.path.parent.mkdir(parents=True, exist_ok=True)
    if is_link(study.path):
        move_aside(study.path.parent, [study.path])
    write_atomically(study.path, text)
    return written_as(study, text)
