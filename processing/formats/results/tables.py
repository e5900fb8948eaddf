"""Tables of figures as CSV files."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from processing.figures import Cell, Table
from processing.formats.text import marks
from processing.formats.text.atomic import staged
from processing.formats.text.csv_text import text_cell

_PLAIN_TEXT = re.compile(r"\w[\w :.%/()+-]*")


def file_name(table: Table) -> str:
    return re.sub(r"[\W_]+", "-", table.title.lower()).strip("-") + ".csv"


def column_keys(table: Table) -> list[str]:
    spelled = (column.lower().replace("%", "percent") for column in table.columns)
    return [re.sub(r"[\W_]+", "_", name).strip("_") for name in spelled]


def table_csv(table: Table) -> str:
    rows = ([_csv_cell(cell) for cell in row] for row in table.rows)
    return "".join(",".join(cells) + "\n" for cells in (column_keys(table), *rows))


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell if _PLAIN_TEXT.fullmatch(cell) else text_cell(cell)
    return "" if cell is None or math.isnan(cell) else f"{cell:.10g}"


def format_table(table: Table, details: Mapping[str, object]) -> bytes:
    return (
        marks.TABLE.heading({"title": table.title, **marks.PROGRAM, **details}) + table_csv(table)
    ).encode()


def write_tables(folder: Path, tables: Iterable[Table], details: Mapping[str, object]) -> None:
    with staged(folder) as stage:
        for table in tables:
            (stage / file_name(table)).write_bytes(format_table(table, details))
