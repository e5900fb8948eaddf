"""netCDF-3, classic and 64-bit offset."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from processing.errors import InputError
from processing.formats.containers.dataset import Dataset, Variable, attribute, damage_of
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source


@contextmanager
def _open(source: Source, _: object) -> Iterator[Dataset]:
    import scipy.io  # not at the top: the recorder imports this package, and must stay small

    if source.magic[3] == 5:
        cause = "this is netCDF's rare CDF-5 form; convert it, for example with nccopy -k nc4"
        raise InputError(cause, source.path)
    with damage_of(source.path):  # mapped, a file on disk is read only where it is asked for
        stream: Any = source.open()
        file: Any = scipy.io.netcdf_file(stream, mmap=not isinstance(stream, io.BytesIO))

    def variable(name: str) -> Variable:
        own = file.variables[name]
        attrs = {key: attribute(value) for key, value in own._attributes.items()}
        return Variable(
            source.path, name, own.shape, own.data.dtype,
            lambda index: file.variables[name].data[index], own.dimensions, attrs,
        )  # fmt: skip

    try:
        attrs = {key: attribute(value) for key, value in file._attributes.items()}
        yield Dataset(
            source.path, "netCDF", {name: variable(name) for name in file.variables}, attrs
        )
    finally:
        with warnings.catch_warnings(action="ignore"):  # an error's traceback may hold a view
            file.close()


READER = Reader(_open, lambda s: s.magic[:4] in (b"CDF\1", b"CDF\2", b"CDF\5"), (".nc", ".cdf"))
