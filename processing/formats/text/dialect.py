"""A file's dialect: how its bytes become text, its lines cells, and its cells numbers and times."""

from __future__ import annotations

import glob
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from processing.errors import InputError, mention
from processing.formats.text.epochs import EPOCHS
from processing.formats.text.time_formats import in_each_order
from processing.parameters import Name, Parameter, SettingError, Settings
from processing.read_report import ReadReport

STATED = ("time_column", "time_format", "delimiter", "decimal", "skip_rows", "encoding")
"""The fields of `ReadOptions` that state a dialect."""

DELIMITER_NAMES = {"\t": "tab", " ": "space"}
_DIRECTIVES = "YymdjHIMSfpbazsJ"
_SYNONYMS = {"%F": "%Y-%m-%d", "%T": "%H:%M:%S", "%e": "%d", "%B": "%b", "%A": "%a", "%Z": "%z"}

TIME_COLUMN = Parameter(
    "Time columns", hint="those that give the time, by name or number, as in 1,2,3,4"
)
TIME_FORMAT = Parameter(
    "Time format", hint="of those cells, joined by a space, in strptime's codes, as in %Y %m %d %H"
)
DELIMITER = Parameter("Delimiter", hint="between cells: one character, tab or space")
DECIMAL = Parameter("Decimal mark", choices=(".", ","), hint="in numbers")
SKIP_ROWS = Parameter("Lines to skip", limits=(0, 100_000), hint="at the top, before any header")
ENCODING = Parameter("Encoding", hint="of the text, as in utf-8, utf-16 or cp1250")
EPOCH = Parameter(
    "A time in numbers is",
    choices=tuple(EPOCHS),
    hint="what a time in plain numbers counts from; by default found",
)


@dataclass(frozen=True)
class SavedDialect(Settings):
    """How some of a study's files were read, so that they are read so again."""

    files: str = Parameter("Files", hint="their name, in which * stands for anything").field()
    encoding: str | None = ENCODING.field(None)
    delimiter: str | None = DELIMITER.field(None)
    decimal: str | None = DECIMAL.field(None)
    skip_rows: int | None = SKIP_ROWS.field(None)
    time_column: Name | None = TIME_COLUMN.field(None)
    time_format: str | None = TIME_FORMAT.field(None)
    epoch: str | None = EPOCH.field(None)

    def __post_init__(self) -> None:
        respell(self)
        super().__post_init__()
        check(self)

    def stated(self) -> dict[str, Any]:
        """Return the options that it gives."""
        own = vars(self).items()
        return {name: value for name, value in own if value is not None and name != "files"}


def respell(settings: Any) -> None:
    """Give a frozen dialect's delimiter and time the one spelling that a study has."""
    if settings.delimiter in ("\t", "\\t", " "):
        name = DELIMITER_NAMES.get(settings.delimiter, "tab")
        object.__setattr__(settings, "delimiter", name)
    if isinstance(settings.time_format, str):
        format = re.sub("%.", lambda code: _SYNONYMS.get(code[0], code[0]), settings.time_format)
        object.__setattr__(settings, "time_format", " ".join(format.split()))
    if isinstance(settings.time_column, list | tuple):
        object.__setattr__(settings, "time_column", ",".join(map(str, settings.time_column)))


def check(settings: Any) -> None:
    """Raise `SettingError` for a delimiter, an encoding or a time format that cannot be used."""
    delimiter = settings.delimiter
    if delimiter is not None and not re.fullmatch(r"tab|space|[!#-*,/:-@\[-`{-~]", delimiter):
        raise SettingError("delimiter", f"must be one mark, tab or space, not {delimiter!r}")
    try:
        b"\0\0\0\0".decode(settings.encoding or "utf-8", "replace")
    except (LookupError, ValueError):
        raise SettingError("encoding", "must be known, as utf-8, utf-16 and cp1252 are") from None
    if settings.time_format is not None:
        for format in settings.time_format.split("|"):
            if "%" not in format or re.search(f"%(?![{_DIRECTIVES}])", format):
                codes = " ".join(f"%{letter}" for letter in _DIRECTIVES)
                raise SettingError("time_format", f"must be written with {codes}")


def delimiter_of(name: str) -> str:
    """Return the character that the option `delimiter` stands for."""
    return next((mark for mark, own in DELIMITER_NAMES.items() if own == name), name)


def saved_for(path: Path, saved: Sequence[SavedDialect]) -> dict[str, Any]:
    """Return the options of the first saved dialect that is for this file."""
    for each in saved:
        name = _in_folder(path) if "/" in each.files else path.name
        if fnmatchcase(name, each.files):
            return each.stated()
    return {}


def to_save(reports: Iterable[ReadReport]) -> tuple[SavedDialect, ...]:
    """Return the dialects of these files. Names that differ only in their digits share one."""
    dialects = {report.path: report.dialect for report in reports if report.dialect}
    groups: dict[str, list[Path]] = {}
    for path in dialects:
        groups.setdefault(re.sub(r"[0-9]+", "[0-9]*", glob.escape(path.name)), []).append(path)
    usual = []
    for pattern in sorted(groups, key=len, reverse=True):  # a short one may take in other groups
        paths = groups[pattern]
        commonest = Counter(dialects[path] for path in paths).most_common(1)[0][0]
        files = pattern if len(paths) > 1 else glob.escape(paths[0].name)
        usual.append(SavedDialect(files, **dict(commonest)))
    exceptions = [
        SavedDialect(glob.escape(_in_folder(path)), **dict(own))
        for path, own in dialects.items()
        if not dict(own).items() <= saved_for(path, usual).items()
    ]
    return *exceptions, *usual


def changed_since(saved: Sequence[SavedDialect], reports: Iterable[ReadReport]) -> list[Path]:
    """Return the files that were not read as it was saved."""

    def has_changed(report: ReadReport) -> bool:
        used, earlier = dict(report.dialect), saved_for(report.path, saved)
        return any(used.get(name, value) != value for name, value in earlier.items())

    return [report.path for report in reports if has_changed(report)]


def has_other_order(saved: Sequence[SavedDialect], report: ReadReport) -> bool:
    """Whether a file has its day and month in another order than was saved for its name."""
    earlier = saved_for(report.path, saved).get("time_format", "")
    used = dict(report.dialect).get("time_format")
    return used != earlier and used in in_each_order(earlier).values()


def _in_folder(path: Path) -> str:
    return f"{path.absolute().parent.name}/{path.name}"


def refuse_unused(options: Mapping[str, Any], reports: Sequence[ReadReport]) -> None:
    """Raise `InputError` if the user has stated a part of a dialect that fits no file."""
    for name in ("time_format", "delimiter", "decimal", "skip_rows"):
        value = options[name]
        # A variable has no dialect, but the meaning of its time may be the format.
        is_used = any(
            (name, value) in report.dialect or any(own.unit == value for own in report.columns)
            for report in reports
        )
        if value and any(report.dialect for report in reports) and not is_used:
            path = reports[0].path if len(reports) == 1 else None
            raise InputError(f"{mention(name, value)} fits no file that was read", path)
