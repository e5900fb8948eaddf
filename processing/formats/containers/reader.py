"""Open whatever holds a table: named arrays, or something that can be read as text."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np

from processing.errors import InputError
from processing.formats.containers import (
    hdf5,
    key_value,
    lvm,
    matlab,
    netcdf3,
    parquet,
    rrdtool,
    tdms,
    telegrams,
    workbook,
)
from processing.formats.containers.dataset import Dataset
from processing.formats.containers.series import time_variables
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader, reader_of
from processing.formats.text.selection import pick, values_for
from processing.formats.text.source import Source

_WIDEST_MATRIX, _LARGEST_MATRIX = 100, 10_000_000


_TEXT = Reader[[ReadOptions], AbstractContextManager[Source]](
    lambda source, _: nullcontext(source),
    suffixes=(".csv", ".txt", ".tsv", ".tab", ".dat", ".log", ".asc"),
)
# Those with a signature come first. Telegrams and rrdtool's lines also pass for `name: value`.
READERS: tuple[Reader[[ReadOptions], AbstractContextManager[Dataset | Source]], ...] = (
    hdf5.READER,
    netcdf3.READER,
    matlab.READER,
    tdms.READER,
    parquet.READER,
    workbook.READER,
    lvm.READER,
    *telegrams.READERS,
    rrdtool.READER,
    key_value.READER,
    _TEXT,
)


@contextmanager
def opened(source: Source, options: ReadOptions) -> Iterator[Dataset | Source]:
    """Its variables, or else its rows as text. Neither can be read after the block."""
    with reader_of(source, READERS).parse(source, options) as content:
        if isinstance(content, Dataset) and not time_variables(content, options):
            yield _matrix_as_text(content, options)
        else:
            yield content


def is_sliced(source: Source) -> bool:
    """Whether a part of it can be read without the rest: netCDF, HDF5 and TDMS, if not packed."""
    return source.start.startswith((b"CDF", b"\x89HDF", b"TDSm", b"MATLAB 7.3"))


def _matrix_as_text(dataset: Dataset, options: ReadOptions) -> Source:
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
    if np.prod(matrix.shape, dtype=float) > _LARGEST_MATRIX:
        cause = f"{matrix.name} has more than the limit of {_LARGEST_MATRIX:,} numbers"
        raise InputError(f"{cause}; save the time and the level as two variables", dataset.path)
    values, text = matrix.read(), io.BytesIO()
    np.savetxt(text, values if len(values) >= values.shape[1] else values.T, "%.15g", "\t")
    return Source(dataset.path, text.getvalue(), dataset.format, (("matrix", matrix.name),))
