"""An Excel workbook, `.xlsx`. A sheet is read as the text that it would be saved as."""

from __future__ import annotations

import datetime
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from processing.errors import InputError
from processing.formats.containers.dataset import damage_of, refuse_larger
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader
from processing.formats.text.selection import pick, values_for
from processing.formats.text.source import Source, open_member, unpacked

_MOST_ROWS, _MOST_COLUMNS = 1 << 20, 4000  # Excel's own, and ours
_TOP_ROWS = 200


@contextmanager
def _open(source: Source, options: ReadOptions) -> Iterator[Source]:
    """Only stored values are read: no formula is worked out, and no macro or link is touched."""
    import openpyxl

    path, stream = source.path, source.open()
    with damage_of(path), warnings.catch_warnings(action="ignore"):
        archive = zipfile.ZipFile(stream)
        refuse_larger(sum(entry.file_size for entry in archive.infolist()), "it", path)
        for entry in archive.infolist():
            open_member(archive, entry, path).close()
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            names = list(sheets)
            if not (wanted := values_for(options.select, "sheet")):
                names = [name for name in names if _has_figures(sheets[name])]
            if not names:
                raise InputError("no sheet of this workbook holds rows of numbers", path)
            name = names[pick("sheet", names, wanted, path) if wanted or names[1:] else 0]
            text = io.BytesIO()
            for row in itertools.islice(_rows(sheets[name]), _MOST_ROWS):
                text.write(("\t".join(map(_spelled, row[:_MOST_COLUMNS])) + "\n").encode())
                refuse_larger(text.tell(), "it", path)
    yield Source(path, text.getvalue(), "Excel workbook", (("sheet", name),))


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # the size that a file states is often wrong
    yield from sheet.iter_rows(values_only=True)


def _has_figures(sheet: Any) -> bool:
    kinds = int, float, datetime.date, datetime.time

    def is_data(row: tuple[Any, ...]) -> bool:
        figures = (c for c in row if isinstance(c, kinds) or str(c).lstrip("-−")[:1].isdigit())
        return len(list(figures)) >= 2 or (len(row) == 1 and str(row[0])[:1].isdigit())

    return sum(map(is_data, itertools.islice(_rows(sheet), _TOP_ROWS))) >= 2


def _spelled(cell: Any) -> str:
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat(timespec="milliseconds").replace("T", " ").removesuffix(".000")
    return "" if cell is None else " ".join(str(cell).replace('"', "'").split())


def _recognises(source: Source) -> bool:
    return source.is_document and b"xl/workbook.xml" in unpacked(source.raw, source.path)


READER = Reader(_open, _recognises, (".xlsx", ".xlsm"))
