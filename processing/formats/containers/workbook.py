"""An Excel workbook, `.xlsx`, which calamine reads."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.errors import InputError
from processing.formats.containers.dataset import damage_of
from processing.formats.text.options import ReadOptions
from processing.formats.text.packing import open_member
from processing.formats.text.registry import Reader
from processing.formats.text.selection import pick, values_for
from processing.formats.text.sheet import Sheet, spelled
from processing.formats.text.size_limits import refuse_larger
from processing.formats.text.source import Source

_FORMAT = "Excel workbook"
_TOP_ROWS = 200
_CELL_BYTES = 32  # in the library's memory, even for an empty one
# How a cell states its place, if that is past the columns A to Z or the row 999,999.
_FAR_CELL = re.compile(rb""" r=["']([A-Za-z]{2,}|[A-Za-z](?=\d{7}))(\d+)""")
_Rows = Sequence[Sequence[Any]]


@contextmanager
def _open(source: Source, options: ReadOptions) -> Iterator[Sheet | Source]:
    """Only stored values are read: no formula is worked out, and no macro or link is touched."""
    from python_calamine import CalamineWorkbook

    path, content = source.path, source.whole()
    with damage_of(path):
        _check_sizes(content, path)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            wanted, sheets = values_for(options.select, "sheet"), dict[str, _Rows]()
            names = book.sheet_names
            for name in [names[pick("sheet", names, wanted, path)]] if wanted else names:
                sheet = book.get_sheet_by_name(name, load_merged_cells=False)
                rows = sheet.to_python(skip_empty_area=False)
                if _has_figures(rows):
                    sheets[name] = rows
    if not sheets:
        raise InputError("no sheet of this workbook holds rows of numbers", path)
    name = list(sheets)[pick("sheet", list(sheets), [], path) if len(sheets) > 1 else 0]
    selected = (("sheet", name),)
    columns = list(map(_with_midnights, np.array(sheets.pop(name), object).T))
    if len(columns) == 1:  # lines of text that were opened with the wrong delimiter
        text = "".join(f"{spelled(cell)}\n" for cell in columns[0])
        yield Source(path, selected=selected).rewritten(text, _FORMAT)
    else:
        yield Sheet(path, _FORMAT, columns, selected)


def _with_midnights(column: NDArray[Any]) -> NDArray[Any]:
    """Among dates with times, the library gives a midnight as a bare date."""
    if datetime.datetime in (kinds := list(map(type, column))):
        for row in (row for row, kind in enumerate(kinds) if kind is datetime.date):
            column[row] = datetime.datetime.combine(column[row], datetime.time())
    return column


def _check_sizes(content: bytes, path: Path) -> None:
    """The library unpacks without bound, and makes room for every cell up to the furthest."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    refuse_larger(sum(entry.file_size for entry in archive.infolist()), "it", path)
    for entry in archive.infolist():
        with open_member(archive, entry, path) as member:
            text = member.read()
        far = _FAR_CELL.findall(text)
        if far:
            letters = max({own.upper() for own, _ in far}, key=lambda own: (len(own), own))[-6:]
            columns = sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters)))
            rows = max(text.count(b"<row"), *(int(row[:9]) for _, row in far))
            refuse_larger(rows * columns * _CELL_BYTES, "a sheet", path)


def _has_figures(rows: _Rows) -> bool:
    kinds = int, float, datetime.date, datetime.time

    def is_data(row: Sequence[Any]) -> bool:
        figures = [c for c in row if isinstance(c, kinds) or str(c).lstrip("-−")[:1].isdigit()]
        return len(figures) >= min(2, len(row))

    return sum(map(is_data, filter(None, rows[:_TOP_ROWS]))) >= 2


def _recognises(source: Source) -> bool:
    return source.is_document and b"xl/workbook.xml" in source.whole()


READER = Reader(_open, _recognises, (".xlsx", ".xlsm"))
