"""MATLAB's `.mat` up to version 7. Version 7.3 is HDF5."""

from __future__ import annotations

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats.containers.dataset import Dataset, Variable, damage_of
from processing.formats.containers.hdf5 import matlab_object
from processing.formats.text.registry import Reader
from processing.formats.text.size_limits import MIB, MOST_VARIABLES, refuse_larger
from processing.formats.text.source import Source

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED, _LAST_TYPE = 14, 15, 18  # the types of a data element


@contextmanager
def _open(source: Source, _: object) -> Iterator[Dataset]:
    import scipy.io

    path, variables, problems = source.path, dict[str, Variable](), []
    with damage_of(path), warnings.catch_warnings(action="ignore"):
        _check_sizes(raw := source.whole(), path)
        stream: Any = io.BytesIO(raw)
        waiting = list(scipy.io.loadmat(stream).items())
        while waiting and len(variables) < MOST_VARIABLES:
            name, value = waiting.pop(0)
            if type(value).__name__ == "MatlabOpaque":
                problems.append(matlab_object("a variable", path))
            elif name.startswith("__") or not isinstance(value, np.ndarray):
                continue
            elif value.dtype.names:  # a structure, or an array of them with one number in each
                waiting += [(f"{name}/{key}", value[key]) for key in value.dtype.names]
            elif value.dtype == object and value.size == 1:
                waiting.append((name, value.item()))
            elif value.dtype != object or all(np.size(cell) == 1 for cell in value.flat):
                cells = np.array([c.item() for c in value.flat]) if value.dtype == object else value
                variables[name] = Variable.of(path, name, cells.squeeze())
    yield Dataset(path, "MATLAB", variables, {}, tuple(problems))


def _check_sizes(raw: bytes, path: Path) -> None:
    """The library unpacks, and allocates what a header claims, without bound."""
    order, total = "<" if raw[126:128] == b"IM" else ">", 0
    for kind, data in _elements(memoryview(raw)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            for start in range(0, len(data), 1024):  # a kibibyte unpacks to a mebibyte at most
                total += len(unpacker.decompress(data[start : start + 1024]))
                refuse_larger(total, "it", path)
            kind, data = next(_elements(memoryview(zlib.decompress(data)), order))
        waiting = [data] if kind == _MATRIX else []
        while waiting:
            parts = list(_elements(waiting.pop(), order))
            if len(parts) > 2 and parts[1][0] == 5:  # its flags, then its dimensions
                count = math.prod(np.frombuffer(parts[1][1], f"{order}i4").tolist())
                refuse_larger(8 * abs(count), "a variable", path)
                if count > MIB and count > sum(len(part) for _, part in parts):
                    raise InputError("the file is damaged: an array is larger than its data", path)
            waiting += [part for kind, part in parts if kind == _MATRIX]


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, Any]]:
    start = 0
    while start + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        is_small = kind >> 16  # its size and up to four bytes of data share the tag
        kind, size, first = (
            (kind & 0xFFFF, is_small, start + 4) if is_small else (kind, size, start + 8)
        )
        if not 0 < kind <= _LAST_TYPE or kind in (8, 10, 11) or first + size > len(data):
            raise ValueError("a data element is broken")
        yield kind, data[first : first + size]
        start = start + 8 if is_small else first + size + (0 if kind == _COMPRESSED else -size % 8)


READER = Reader(_open, lambda source: source.magic.startswith(b"MATLAB 5"), (".mat",))
