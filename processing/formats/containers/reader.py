"""Open whatever holds a table: named arrays, a sheet of cells, or text."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace

from processing.errors import InputError
from processing.formats.containers import (
    hdf5,
    key_value,
    lvm,
    matlab,
    netcdf_classic,
    parquet,
    tdms,
    telegrams,
    workbook,
)
from processing.formats.containers.dataset import Dataset
from processing.formats.containers.series import time_variables
from processing.formats.text.options import AmongFiles, ReadOptions
from processing.formats.text.registry import Reader, reader_of
from processing.formats.text.selection import pick, values_for
from processing.formats.text.sheet import Sheet
from processing.formats.text.source import Source

_WIDEST_MATRIX = 100

_TEXT = Reader[[ReadOptions], AbstractContextManager[Source]](
    lambda source, _: nullcontext(source),
    suffixes=(".csv", ".txt", ".tsv", ".tab", ".dat", ".log", ".asc"),
)
# Those with a signature come first. Telegrams also pass for `name: value`.
READERS: tuple[Reader[[ReadOptions], AbstractContextManager[Dataset | Sheet | Source]], ...] = (
    hdf5.READER,
    netcdf_classic.READER,
    matlab.READER,
    tdms.READER,
    parquet.READER,
    workbook.READER,
    lvm.READER,
    *telegrams.READERS,
    key_value.READER,
    _TEXT,
)


@contextmanager
def opened(source: Source, options: ReadOptions) -> Iterator[Dataset | Sheet | Source]:
    """Give a file's variables, its cells or its text. None can be read after the block."""
    if options.encoding and source.format == "table" and not AmongFiles.of(options).is_shared:
        source = replace(source, stated_encoding=options.encoding)
    with reader_of(source, READERS).parse(source, options) as content:
        if isinstance(content, Dataset) and not time_variables(content, options):
            yield _matrix(content, options)
        else:
            yield content


def is_sliced(source: Source) -> bool:
    """Whether a part of it can be read without the rest: netCDF, HDF5 and TDMS, if not packed."""
    return source.start.startswith((b"CDF", b"\x89HDF", b"TDSm", b"MATLAB 7.3"))


def _matrix(dataset: Dataset, options: ReadOptions) -> Sheet:
    """With no variable for the time, it may be in a matrix's columns, as in a table of text."""
    matrices = {
        name: each
        for name, each in dataset.variables.items()
        if each.is_numeric and len(each.shape) == 2 and 2 <= min(each.shape) <= _WIDEST_MATRIX
    }
    if not matrices:
        held = ", ".join(list(dataset.variables)[:20]) or "nothing"
        cause = (
            f"no variable of this {dataset.format} file gives the date and time; it holds {held}"
        )
        raise next(iter(dataset.problems), InputError(cause, dataset.path))
    names, wanted = list(matrices), values_for(options.select, "matrix")
    matrix = matrices[
        names[pick("matrix", names, wanted, dataset.path) if wanted or names[1:] else 0]
    ]
    values = matrix.read()
    columns = list(values.T if len(values) >= values.shape[1] else values)
    return Sheet(dataset.path, dataset.format, columns, (("matrix", matrix.name),))
