"""Turn values into hashes and into bytes, and bytes back into values.

A value is made of numbers, text, dates, paths, arrays, lists, tuples, dicts, and our own enums and
dataclasses. Its bytes are a line of JSON followed by the arrays' data. They are never a pickle:
reading them can make nothing but those types.
"""

from __future__ import annotations

import dataclasses
import hashlib
import json
import sys
import zlib
from collections.abc import Callable
from datetime import date
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from resources import VERSION

_MOST_BYTES = 256 << 20  # of a decoded value, so that a stranger's file cannot fill the memory
_PLAIN = frozenset({str, int, float, bool, type(None)})
_MAKERS: dict[str, Any] = {
    "tuple": tuple,
    "set": frozenset,
    "dict": dict,
    "date": date.fromordinal,
    "path": Path,
}


class Damaged(ValueError):
    """Bytes are not what `encoded` gave for the key that was asked for."""


def fingerprint(*values: object) -> str:
    """Return a hash that is equal for equal values, in any process.

    An object with an attribute `fingerprint` stands for that text. A dataclass stands for its
    fields, apart from any last ones that play no part in a comparison.
    """
    return _hash(json.dumps(_plain(values, _as_hashed)).encode())


def encoded(key: str, value: object, compression: int) -> bytes:
    """Return a value as bytes with a checksum. The `compression` is zlib's level, from 0 to 9."""
    data = bytearray()

    def as_stored(thing: Any) -> Any:
        if not isinstance(thing, np.ndarray):
            return None
        place = [thing.dtype.str, thing.shape, len(data)]
        data.extend(np.ascontiguousarray(thing).reshape(-1).view(np.uint8).data)
        return {"array": place}

    head = json.dumps([VERSION, key, _plain(value, as_stored)]).encode()
    return zlib.compress(head + b"\n" + data, compression)


def decoded(key: str, content: bytes) -> Any:
    """Return the value that this version encoded under a key, or raise `Damaged`."""
    try:
        stream = zlib.decompressobj()
        text = stream.decompress(content, _MOST_BYTES)
        if not stream.eof or not text.startswith(json.dumps([VERSION, key])[:-1].encode()):
            raise Damaged(key)
        head_bytes = text.index(b"\n")
        data = memoryview(text)[head_bytes + 1 :]
        return json.loads(text[:head_bytes], object_hook=lambda plain: _rebuilt(plain, data))[2]
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, zlib.error):
        raise Damaged(key) from None


def _hash(data: bytes | memoryview) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def _as_hashed(thing: Any) -> Any:
    if isinstance(thing, np.ndarray):
        return {"array": [thing.dtype.str, thing.shape, _hash(np.ascontiguousarray(thing).data)]}
    if hasattr(type(thing), "fingerprint"):
        return {"fingerprint": thing.fingerprint}
    return None


def _plain(value: Any, special: Callable[[Any], Any]) -> Any:
    """Return a value as JSON can hold it. Each object has one key, which names its type.

    `special` gives the form of an array, and of anything else that it knows; otherwise None.
    """
    kind: Any = type(value)
    if kind in _PLAIN:
        return value
    match value:
        case Enum():
            return {f"{kind.__module__}:{kind.__name__}": [value.value]}
        case list():
            return [_plain(each, special) for each in value]
        case tuple():
            return {"tuple": [_plain(each, special) for each in value]}
        case frozenset():
            return {"set": [_plain(each, special) for each in sorted(value)]}
        case dict():
            return {"dict": [_plain([key, each], special) for key, each in value.items()]}
        case np.generic():
            return value.item()
        case date():
            return {"date": value.toordinal()}
        case Path():
            return {"path": str(value)}
    form = special(value)
    if form is not None:
        return form
    fields = [_plain(getattr(value, name), special) for name in _field_names(kind)]
    return {f"{kind.__module__}:{kind.__name__}": fields}


@cache
def _field_names(kind: Any) -> list[str]:
    fields = list(dataclasses.fields(kind))
    while fields and not fields[-1].compare:
        fields.pop()
    return [field.name for field in fields]


def _rebuilt(plain: dict[str, Any], data: memoryview) -> Any:
    [(name, content)] = plain.items()
    if name == "array":
        kind, shape, offset = content
        return np.frombuffer(data, kind, int(np.prod(shape)), offset).reshape(shape).copy()
    if name in _MAKERS:
        return _MAKERS[name](content)
    return _our_class(name)(*content)


@cache
def _our_class(name: str) -> Any:
    module, _, class_name = name.partition(":")
    kind = vars(sys.modules[module])[class_name]
    if not (isinstance(kind, type) and kind.__module__.startswith("processing.")):
        raise TypeError(name)
    if not (dataclasses.is_dataclass(kind) or issubclass(kind, Enum)):
        raise TypeError(name)
    return kind
