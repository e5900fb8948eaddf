"""Tables of figures as CSV files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from processing.figures import Table
from processing.formats import marks
from processing.formats.atomic import staged


def file_name(table: Table) -> str:
    return re.sub(r"[\W_]+", "-", table.title.lower()).strip("-") + ".csv"


def format_table(table: Table, details: Mapping[str, object]) -> bytes:
    return (marks.TABLE.heading({"title": table.title, **details}) + table.as_csv()).encode()


def write_tables(folder: Path, tables: Iterable[Table], details: Mapping[str, object]) -> None:
    with staged(folder) as stage:
        for table in tables:
            (stage / file_name(table)).write_bytes(format_table(table, details))
