"""Tables of figures as CSV and as JSON, and their files."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping

from processing.formats.results.latex import table_latex
from processing.formats.text import marks
from processing.formats.text.csv_text import text_cell
from processing.formats.writing.stage import Stage
from processing.tables import Cell, Table, as_list

_PLAIN_TEXT = re.compile(r"\w[\w :.%/()+-]*")


def table_csv(table: Table) -> str:
    """Return a table as CSV, under the keys of its columns."""
    rows = ([_csv_cell(cell) for cell in row] for row in table.rows)
    keys = [column.key for column in table.columns]
    return "".join(",".join(cells) + "\n" for cells in (keys, *rows))


def table_json(table: Table, decimals: int | None = None) -> list[dict[str, Cell]]:
    """Return an object for each row. Its numbers are not rounded, unless to these `decimals`."""
    columns = {
        column.json_key or column.key: [json_value(cell, decimals) for cell in as_list(values)]
        for column, values in table.columns.items()
        if column.json_key is not None
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def json_value(cell: Cell, decimals: int | None = None) -> Cell:
    """Return a cell as JSON can hold it, in which a number that is not finite is null."""
    if not isinstance(cell, float):
        return cell
    if not math.isfinite(cell):
        return None
    return cell if decimals is None else round(cell, decimals)


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell if _PLAIN_TEXT.fullmatch(cell) else text_cell(cell)
    return "" if cell is None or math.isnan(cell) else f"{cell:.10g}"


def format_table(table: Table, details: Mapping[str, object]) -> bytes:
    """Return a table's CSV file, with its title, `details` and definitions as comments."""
    stated = {"definitions": table.definitions} if table.definitions else {}
    heading = marks.TABLE.heading({"title": table.title, **marks.PROGRAM, **details, **stated})
    return (heading + table_csv(table)).encode()


def write_tables(
    stage: Stage,
    tables: Iterable[Table],
    details: Mapping[str, object],
    for_latex: Callable[[Table], Table] | None = None,
    subfolder: str = "",
) -> None:
    """Write each table on a stage as CSV, and what any `for_latex` makes of it as LaTeX."""
    folder = stage.path / subfolder
    folder.mkdir(exist_ok=True)
    for table in tables:
        path = folder / f"{table.key}.csv"
        path.write_bytes(format_table(table, details))
        if for_latex:
            path.with_suffix(".tex").write_bytes(table_latex(for_latex(table), details).encode())
