"""Tables as LaTeX that needs no package, and that fits the page of a two-column article."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from processing.tables import Table

COLUMN_MM, BOTH_COLUMNS_MM = 88.0, 181.0
_PT_PER_MM = 72.27 / 25.4
_EM_PT = 8.5  # of Computer Modern at \footnotesize in a 10 pt article; Times is narrower
_GAP_PT = 7.0  # between two columns
_MOST_LINES = 52  # of \footnotesize on a page, with a caption's counted as more
_CAPTION_LINE = 12 / 9.5
_CAPTION_LETTER_MM = 1.85  # small capitals, as some journals set it
_MOST_WAITING = 12  # LaTeX holds only so many floats, and some classes 18
_LETTERS_IN_A_CELL = (60, 40, 28, 20, 14)  # at which text is broken, in the order of trial
_EMS = (
    ("ijlI.,:;'!| ", 0.34),
    ("frt()-", 0.42),
    ("abcdeghknopqsuvxyz/†‡_", 0.56),
    ("0123456789", 0.5),
    ("ABCDEFGHJKLNOPQRSTUVXYZw+−±=<>", 0.8),
)
_WIDEST_EM = 1.03

_SYMBOLS = "surd alpha beta gamma delta lambda mu sigma Delta pm dagger ddagger"
_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"{{{sign}}}" for sign in "[*`"}  # after a row's end the first two are its options
    | {sign: f"$\\{name}$" for sign, name in zip("√αβγδλμσΔ±†‡", _SYMBOLS.split(), strict=True)}
    | {sign: f"${sign}$" for sign in "<>|"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"−": "$-$", "²": "$^2$", "°": r"$^\circ$", "×": r"$\times$", "≥": r"$\geq$", "≤": r"$\leq$"}
)


@dataclass(frozen=True)
class _Column:
    """The lines of a column's heading and of each of its cells, and "l" or "r"."""

    heading: Sequence[str]
    cells: Sequence[Sequence[str]]
    alignment: str

    @property
    def width_pt(self) -> float:
        lines = [*self.heading, *(line for cell in self.cells for line in cell)]
        return max(map(_width_pt, lines), default=0) + _GAP_PT


def table_latex(table: Table, details: Mapping[str, object]) -> str:
    """Return a table as floats with a caption and a label. All text is escaped.

    It is a `table` if it fits a column of 88 mm, and else a `table*` of at most 181 mm. One that
    is longer than a page, or wider than that, goes on in further floats under the same number.
    """
    table = table.abridged()
    simulated = "SIMULATED data. " if details.get("simulated") == "yes" else ""
    caption = f"{table.title}. {simulated}{table.definitions}".strip()
    floats: list[str] = []
    for columns in _side_parts(_columns(table)):
        width_mm = _width_mm(columns)
        room_mm = COLUMN_MM if width_mm <= COLUMN_MM else BOTH_COLUMNS_MM
        caption_lines = math.ceil(len(caption) * _CAPTION_LETTER_MM / room_mm) + 2
        for rows in _pages(columns, _MOST_LINES - caption_lines * _CAPTION_LINE):
            if floats:
                head = (
                    r"\addtocounter{table}{-1}",
                    rf"\caption[]{{{_escaped(table.title)}, continued}}",
                )
            else:
                label = re.sub(r"[^\w-]", "-", table.key)
                head = rf"\caption{{{_escaped(caption)}}}", rf"\label{{tab:{label}}}"
            floats.append(_float(columns, rows, head, is_wide=room_mm > COLUMN_MM))
    keys = ",".join(column.key for column in table.columns)
    return f"% {table.key}={keys}\n{joined_floats(floats)}"


def joined_floats(texts: Iterable[str]) -> str:
    """Return some LaTeX in one, with a new page wherever too many floats would wait."""
    parts, waiting = [], 0
    for text in texts:
        count = text.count(r"\begin{table")
        if waiting and waiting + count > _MOST_WAITING:
            parts.append("\\clearpage\n")
            waiting = 0
        parts.append(text)
        waiting += count
    return "".join(parts)


def _columns(table: Table) -> list[_Column]:
    """Return the columns, with text broken into lines only as far as the page's width needs."""
    spelled = list(zip(*table.spelled(), strict=True)) or [()] * len(table.columns)
    for most_letters in _LETTERS_IN_A_CELL:
        columns = []
        for (column, values), texts in zip(table.columns.items(), spelled, strict=True):
            cells = [textwrap.wrap(_plain(text), most_letters) for text in texts]
            # A number stays with its unit, since only plain spaces are broken at.
            words = re.sub(r"(?<=\d) (?=%|dB|min)", "\u00a0", _plain(column.label)).split(" ")
            letters = max(map(len, [*words, *(line for cell in cells for line in cell)]))
            heading = textwrap.wrap(" ".join(words), min(max(letters, 1), most_letters))
            heading = [_plain(line) for line in heading]
            if column.unit:
                heading.append(f"({column.unit})")
            is_text = any(isinstance(cell, str) and len(cell) > 1 for cell in values)
            columns.append(_Column(heading, cells, "l" if is_text else "r"))
        if _width_mm(columns) <= BOTH_COLUMNS_MM:
            break
    return columns


def _side_parts(columns: Sequence[_Column]) -> list[list[_Column]]:
    """Return as many sets of columns as are needed for the width. Each has the first column."""
    parts = [[columns[0]]]
    for column in columns[1:]:
        if _width_mm([*parts[-1], column]) > BOTH_COLUMNS_MM:
            parts.append([columns[0]])
        parts[-1].append(column)
    return parts


def _pages(columns: Sequence[_Column], most_lines: float) -> list[list[int]]:
    """Return the rows of each float. The floats are about as long as one another."""
    heights = [max(1, *map(len, row)) for row in zip(*(c.cells for c in columns), strict=True)]
    room = max(5, int(most_lines) - max(len(column.heading) for column in columns))
    even = math.ceil(sum(heights) / max(1, math.ceil(sum(heights) / room)))
    pages: list[list[int]] = [[]]
    used = 0
    for row, height in enumerate(heights):
        if pages[-1] and used + height > even:
            pages.append([])
            used = 0
        pages[-1].append(row)
        used += height
    return pages


def _float(
    columns: Sequence[_Column], rows: Sequence[int], head: Sequence[str], *, is_wide: bool
) -> str:
    name = "table*" if is_wide else "table"
    depth = max(len(column.heading) for column in columns)
    headings = [[""] * (depth - len(column.heading)) + [*column.heading] for column in columns]
    lines = [
        rf"\begin{{{name}}}",
        r"\centering",
        *head,
        rf"\smallskip\footnotesize\setlength{{\tabcolsep}}{{{_GAP_PT / 2:g}pt}}",
        rf"\begin{{tabular}}{{{''.join(column.alignment for column in columns)}}}",
        r"\hline",
        *_lines(headings),
        r"\hline",
        *(line for row in rows for line in _lines([c.cells[row] or [""] for c in columns])),
        r"\hline",
        r"\end{tabular}",
        rf"\end{{{name}}}",
    ]
    return "".join(f"{line}\n" for line in lines)


def _lines(cells: Sequence[Sequence[str]]) -> list[str]:
    """Return one row, whose cells may each have several lines."""
    return [
        " & ".join(_escaped(cell[at]) if at < len(cell) else "" for cell in cells) + r" \\"
        for at in range(max(map(len, cells)))
    ]


def _width_mm(columns: Iterable[_Column]) -> float:
    return sum(column.width_pt for column in columns) / _PT_PER_MM


def _width_pt(text: str) -> float:
    """Return a line's width, or a little more."""
    ems = (next((em for letters, em in _EMS if letter in letters), _WIDEST_EM) for letter in text)
    return _EM_PT * sum(ems)


def _plain(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _escaped(text: str) -> str:
    text = re.sub(r"(?<![\w-])-(?=\d)", "$-$", _plain(text).translate(_ESCAPES))
    return text.replace("--", "-{}-{}")
