"""Tables of figures as CSV and as LaTeX."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping

from processing.figures import Cell, Table
from processing.formats.text import marks
from processing.formats.text.csv_text import text_cell
from processing.formats.writing.stage import Stage

_PLAIN_TEXT = re.compile(r"\w[\w :.%/()+-]*")
_SYMBOLS = "surd alpha beta gamma delta lambda mu sigma Delta"
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"{{{sign}}}" for sign in "[*`"}  # after a row's end the first two are its options
    | {sign: f"$\\{name}$" for sign, name in zip("√αβγδλμσΔ", _SYMBOLS.split(), strict=True)}
    | {sign: f"${sign}$" for sign in "<>|"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"−": "$-$", "²": "$^2$", "°": r"$^\circ$", "×": r"$\times$", "≥": r"$\geq$", "≤": r"$\leq$"}
)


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
    stated = {"definitions": table.definitions} if table.definitions else {}
    heading = marks.TABLE.heading({"title": table.title, **marks.PROGRAM, **details, **stated})
    return (heading + table_csv(table)).encode()


def table_latex(table: Table, details: Mapping[str, object]) -> str:
    """A `table` with its caption, which needs no package. All text is escaped."""
    is_text = [
        any(isinstance(row[at], str) for row in table.rows) for at in range(len(table.columns))
    ]
    head, *body = (
        " & ".join(map(_escaped, row)) + r" \\" for row in (table.columns, *table.spelled())
    )
    simulated = "SIMULATED data. " * (details.get("simulated") == "yes")
    caption = f"{table.title}. {simulated}{table.definitions}".strip()
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{_escaped(caption)}}}",
        rf"\begin{{tabular}}{{{''.join('l' if own else 'r' for own in is_text)}}}",
        *(r"\hline", head, r"\hline", *body, r"\hline"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "".join(f"{line}\n" for line in lines)


def _escaped(text: str) -> str:
    plain = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return re.sub(r"(?<![\w-])-(?=\d)", "$-$", plain.translate(_LATEX)).replace("--", "-{}-{}")


def write_tables(
    stage: Stage,
    tables: Iterable[Table],
    details: Mapping[str, object],
    latex: bool = False,
    subfolder: str = "",
) -> None:
    """Write each table on a stage as CSV, and with `latex` as LaTeX too."""
    (folder := stage.path / subfolder).mkdir(exist_ok=True)
    for table in tables:
        path = folder / file_name(table)
        path.write_bytes(format_table(table, details))
        if latex:
            path.with_suffix(".tex").write_bytes(table_latex(table, details).encode())
