"""HDF5, and so netCDF-4 and MATLAB 7.3. Nothing outside the file is ever followed."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.containers.dataset import Dataset, Index, Variable, attribute, damage_of
from processing.formats.containers.pandas_frames import columns_of
from processing.formats.text.registry import Reader
from processing.formats.text.size_limits import MOST_VARIABLES, refuse_larger, refuse_more
from processing.formats.text.source import Source

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable"
_LINKING = ("DIMENSION_LIST", "REFERENCE_LIST")
_FILTERS = {305: "lzo", 307: "bzip2", 32001: "blosc", 32004: "lz4", 32015: "zstd", 32026: "blosc2"}
_MOST_ATTRIBUTE_CELLS = 100_000


@contextmanager
def _open(source: Source, _: object) -> Iterator[Dataset]:
    os.environ["HDF5_PLUGIN_PRELOAD"] = "::"  # a file may name a filter; none is loaded for it
    import h5py

    path, stream, found, problems = source.path, source.open(), list[tuple[str, Any]](), []
    frames: list[str] = []

    def visit(name: str, item: Any) -> None:  # h5py visits hard links only, and each object once
        refuse_more(len(found), MOST_VARIABLES, "variables", path)
        if isinstance(item, h5py.Group) and "pandas_type" in item.attrs:
            frames.append(name)
        elif isinstance(item, h5py.Dataset) and item.shape is not None and name[0] != "#":
            if item.is_virtual or item.external:
                problems.append(
                    InputError(f"{name} is kept in another file, and was not read", path)
                )
            else:
                found.append((name, item))

    with stream, ExitStack() as closing:
        with damage_of(path):
            # One that is left open on a Python stream ends the process with a crash.
            file = closing.enter_context(h5py.File(stream, "r"))
            file.visititems(visit)
            plain = [
                (n, item) for n, item in found if not n.startswith(tuple(f"{f}/" for f in frames))
            ]
            variables = [each for name, item in plain for each in _variables(path, name, item)]
            for name in (f for f in frames if "/meta/" not in f):
                arrays = {
                    n.removeprefix(f"{name}/"): item
                    for n, item in found
                    if n.rpartition("/")[0] == name
                }
                variables += columns_of(
                    path, name, file[name].attrs, arrays, partial(_readable, path)
                )
            attrs = _attributes(file)
        for each in variables:
            if each.attrs.get("MATLAB_class") in ("datetime", "table", "timetable", "string"):
                problems.append(matlab_object(each.name, path))
        is_netcdf = "_NCProperties" in attrs or any(each.dims[:1] > ("",) for each in variables)
        kind = "MATLAB" if source.magic.startswith(b"MATLAB") else "netCDF" if is_netcdf else "HDF5"
        usable = {each.name: each for each in variables if "MATLAB_object_decode" not in each.attrs}
        yield Dataset(path, kind, usable, attrs, tuple(problems))


def matlab_object(name: str, path: Path) -> InputError:
    cause = (
        f"{name} is a MATLAB object, such as a datetime or a table, which only MATLAB can read; "
        "save plain arrays, with the time as datenum or posixtime"
    )
    return InputError(cause, path)


def _attributes(item: Any) -> dict[str, Any]:
    attrs = {}
    for key in item.attrs:
        with suppress(OSError, TypeError, ValueError):  # of a type that h5py does not know
            if (
                key not in _LINKING
                and math.prod(item.attrs.get_id(key).shape) < _MOST_ATTRIBUTE_CELLS
            ):
                attrs[key] = attribute(item.attrs[key])
    return attrs


def _readable(path: Path, item: Any) -> Any:
    """The array, unless it is packed in a way that cannot be undone, or in too large pieces."""
    import h5py

    refuse_larger(math.prod(item.chunks or ()) * item.dtype.itemsize, item.name[1:], path)
    filters = item.id.get_create_plist()
    for code, _, _, called in map(filters.get_filter, range(filters.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            name = _FILTERS.get(code) or excerpt(attribute(called))
            cause = f"it is compressed by {name}, which needs a plug-in"
            raise InputError(f"{cause}; save it with zlib or gzip, or with no compression", path)
    return (
        _Unconverted(item) if _has_bits(item.id.get_type()) and not item.dtype.hasobject else item
    )


def _has_bits(kind: Any) -> bool:
    from h5py import h5t

    if kind.get_class() == h5t.COMPOUND:
        return any(_has_bits(kind.get_member_type(at)) for at in range(kind.get_nmembers()))
    if kind.get_class() == h5t.ARRAY:
        return _has_bits(kind.get_super())
    return bool(kind.get_class() == h5t.BITFIELD and kind.get_size() == 1)


class _Unconverted:
    """An array read as it is stored. h5py cannot convert the one-bit booleans of PyTables 3.12."""

    def __init__(self, item: Any, field: str | None = None) -> None:
        self._item, self._field, self.ndim = item, field, item.ndim

    def fields(self, field: str) -> _Unconverted:
        return _Unconverted(self._item, field)

    def __getitem__(self, index: slice | tuple[slice | int, ...]) -> Any:
        from h5py import h5s

        item, cuts = self._item, index if isinstance(index, tuple) else (index,)
        cuts += (slice(None),) * (self.ndim - len(cuts))
        picked = [range(size)[cut] for size, cut in zip(item.shape, cuts, strict=True)]
        cells = np.zeros([len(own) for own in picked if isinstance(own, range)], item.dtype)
        if cells.size:
            axes = [own if isinstance(own, range) else range(own, own + 1) for own in picked]
            space, counts = item.id.get_space(), tuple(map(len, axes))
            if axes:
                space.select_hyperslab(
                    tuple(own.start for own in axes), counts, tuple(own.step for own in axes)
                )
            item.id.read(h5s.create_simple(counts), space, cells, item.id.get_type())
        return cells[self._field] if self._field else cells


def _variables(path: Path, name: str, item: Any) -> Iterator[Variable]:
    """A table of records gives a variable for each field. MATLAB's 1 × n is a plain vector."""
    attrs = _attributes(item)
    if (
        str(attrs.get("NAME", "")).startswith(_BARE_DIMENSION)
        or attrs.get("MATLAB_class") == "char"
    ):
        return
    scales = item.attrs.get("DIMENSION_LIST")
    if scales is not None and len(scales) == item.ndim:
        dims = [item.file[refs[0]].name.rpartition("/")[2] if len(refs) else "" for refs in scales]
    else:
        dims = [name.rpartition("/")[2] if item.ndim == 1 and item.is_scale else ""] * item.ndim
    kept = [axis for axis, size in enumerate(item.shape) if size != 1 or dims[axis]]
    for field in item.dtype.names or [None]:

        def fetch(index: Index, field: str | None = field) -> Any:
            own = _readable(path, item)
            cuts = dict(zip(kept, index, strict=True))
            whole = tuple(cuts.get(axis, 0) for axis in range(item.ndim))
            return (own.fields(field) if field else own)[whole]

        dtype = item.dtype[field] if field else item.dtype
        dtype = dtype.base if dtype.shape == (1,) else dtype
        shape, own_dims = tuple(item.shape[a] for a in kept), tuple(dims[a] for a in kept)
        yield Variable(
            path, f"{name}/{field}" if field else name, shape, dtype, fetch, own_dims, attrs
        )


def _recognises(source: Source) -> bool:
    return any(source.magic.startswith(_SIGNATURE, at) for at in (0, 512, 1024, 2048))


READER = Reader(_open, _recognises, (".h5", ".hdf5", ".hdf", ".he5", ".nc4"))
