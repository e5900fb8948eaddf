"""What was made of a file: which column was taken for what, its unit, its time zone and step."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

ASSUMED_UTC = "UTC, assumed"
AS_STATED = "as the file states"
_SUMMED = "files", "rows", "skipped_lines"


@dataclass(frozen=True)
class ColumnRole:
    """`role` is what it was taken for, as in "level" or "temperature". `unit` is as it was read."""

    role: str
    column: str
    unit: str = ""


@dataclass(frozen=True)
class ReadReport:
    """What was made of one input.

    Attributes:
        path: The file.
        kind: "log", "weather", "gauge", "radiometer", "gnss", "soundings" or "orbit".
        format: As in "table", "netCDF" or "IGRA2".
        columns: Each with its `role`, `column` and `unit`.
        timezone: In which its times were read, and who said so.
        step_s: The median time between rows; None if it has no such thing.
        rows: Rows, ascents or element sets that were read.
        skipped_lines: Those that could not be read.
        selected: The series that was picked, as pairs of name and value.
        files: How many files, read alike, it stands for.
        stamping: As in "10 Hz, in packets of 5", if uneven stamps gave way to even times.
        dialect: The reading options that state how its text was read, as pairs of name and value.
    """

    path: Path
    kind: str = ""
    format: str = "table"
    columns: tuple[ColumnRole, ...] = ()
    timezone: str = "UTC"
    step_s: float | None = None
    rows: int = 0
    skipped_lines: int = 0
    selected: tuple[tuple[str, str], ...] = ()
    files: int = 1
    stamping: str = ""
    dialect: tuple[tuple[str, Any], ...] = ()

    def taking(self, kind: str, *columns: ColumnRole) -> ReadReport:
        """As a file of this kind, with these columns too."""
        return replace(self, kind=kind, columns=(*self.columns, *columns))

    def as_json(self) -> dict[str, Any]:
        """As `inspect --json` and `summary.json` hold it."""
        pairs = {"selected": dict(self.selected), "dialect": dict(self.dialect)}
        return asdict(self) | {"path": str(self.path.resolve())} | pairs


def grouped(inputs: Iterable[ReadReport]) -> list[ReadReport]:
    """Files that were read alike as one entry, under the name of the first."""
    groups: dict[object, ReadReport] = {}
    for each in dict.fromkeys(inputs):
        key = each.kind, each.format, each.columns, each.timezone, each.selected, each.dialect
        if first := groups.get(key):
            sums = {n: getattr(first, n) + getattr(each, n) for n in _SUMMED}
            each = replace(first, **sums)
        groups[key] = each
    return list(groups.values())


def describe(inputs: Iterable[ReadReport]) -> Iterator[str]:
    """For a person."""
    for each in grouped(inputs):
        more = f" and {each.files - 1} more" if each.files > 1 else ""
        yield f"{each.path.name}{more}: {each.kind}, {each.format}"
        for taken in each.columns:
            yield f"  {taken.role}: {taken.column}" + (f" ({taken.unit})" if taken.unit else "")
        yield from (f"  selected: {name} = {value}" for name, value in each.selected)
        yield from [f"  sampling: {each.stamping}"] * bool(each.stamping)
        if each.dialect:
            stated = (f"{name.replace('_', ' ')} {value!r}" for name, value in each.dialect)
            yield f"  dialect: {', '.join(stated)}"
        yield f"  time zone: {each.timezone}"
        step = f", usually {each.step_s:g} s apart" if each.step_s else ""
        yield f"  read: {each.rows}{step}; lines skipped: {each.skipped_lines}"
