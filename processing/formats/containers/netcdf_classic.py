"""netCDF's classic and 64-bit offset forms, which xarray opens. netCDF-4 is HDF5."""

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
    import xarray

    path = source.path
    if source.magic[3] == 5:
        cause = "this is netCDF's rare CDF-5 form; convert it, for example with nccopy -k nc4"
        raise InputError(cause, path)
    # Opened by its name, a file is read only where it is asked for.
    is_on_disk = source.content is None and source.start.startswith(b"CDF")
    with damage_of(path), warnings.catch_warnings(action="ignore"):
        store = xarray.backends.ScipyDataStore(
            str(path) if is_on_disk else io.BytesIO(source.whole())
        )
        arrays, attrs = store.load()  # type: ignore[no-untyped-call]
    try:
        variables = {
            name: Variable(
                path, name, own.shape, own.dtype, own.__getitem__, own.dims, _plain(own.attrs)
            )
            for name, own in arrays.items()
        }
        yield Dataset(path, "netCDF", variables, _plain(attrs))
    finally:
        with warnings.catch_warnings(action="ignore"):  # an error's traceback may hold a view
            store.close()


def _plain(attrs: Any) -> dict[str, Any]:
    return {key: attribute(value) for key, value in attrs.items()}


READER = Reader(_open, lambda s: s.magic[:4] in (b"CDF\1", b"CDF\2", b"CDF\5"), (".nc", ".cdf"))
