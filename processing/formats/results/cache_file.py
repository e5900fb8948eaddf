"""The files in the `cache` folder of results, which may be deleted at any time.

Each holds one value under a key of all that it depends on. It is compressed JSON, and not a
pickle: reading it can make only our own dataclasses.
"""

from __future__ import annotations

import base64
import dataclasses
import hashlib
import json
import sys
import zlib
from datetime import date
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any, cast

import numpy as np

from processing.formats.writing.atomic import write_atomically
from processing.formats.writing.ownership import CACHE, mark_of, obstacle
from resources import VERSION

_FOLDER = "cache"
RUN = f"{_FOLDER}/run"
"""The file that every run leaves in it, by its path from the results."""

_MOST_BYTES = 256 << 20
_PLAIN = frozenset({str, int, float, bool, type(None)})
_SIMPLE: dict[str, Any] = {"tuple": tuple, "dict": dict, "date": date.fromordinal, "path": Path}


def fingerprint(*values: object) -> str:
    """Equal for equal values, in any process."""
    return hashlib.sha256(json.dumps(_plain(values)).encode()).hexdigest()[:24]


def is_used_in(results: Path) -> bool:
    """Whether the results have a cache that a run wrote, and that is reached by no link."""
    path = results / RUN
    return not obstacle(results, path) and mark_of(path) == CACHE


def holds(results: Path, name: str) -> bool:
    return (results / _FOLDER / name).is_file()


def keep(results: Path, name: str, key: str, value: object) -> None:
    (results / _FOLDER).mkdir(exist_ok=True)
    packed = zlib.compress(json.dumps([VERSION, key, _plain(value)]).encode(), 1)
    write_atomically(results / _FOLDER / name, packed, durable=False)


def recall(results: Path, name: str, key: str) -> Any:
    """What this version kept under this key; else None, whatever is wrong with the file."""
    path = results / _FOLDER / name
    try:
        text = zlib.decompressobj().decompress(path.read_bytes(), _MOST_BYTES)
        if not text.startswith(json.dumps([VERSION, key])[:-1].encode()):
            return None
        return json.loads(text, object_hook=_rebuilt)[2]
    except (
        OSError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
        zlib.error,
    ):
        return None


@cache
def _field_names(kind: Any) -> list[str]:
    """Without any last ones that play no part in a comparison, such as an event's author."""
    fields = list(dataclasses.fields(kind))
    while fields and not fields[-1].compare:
        fields.pop()
    return [field.name for field in fields]


def _plain(value: Any) -> Any:
    """Each JSON object has one key, which says what it stands for."""
    if (kind := type(value)) in _PLAIN:
        return value
    match value:
        case Enum():
            return {f"{kind.__module__}:{kind.__name__}": [value.value]}
        case list():
            return [_plain(each) for each in value]
        case tuple():
            return {"tuple": [_plain(each) for each in value]}
        case dict():
            return {"dict": [[_plain(key), _plain(each)] for key, each in value.items()]}
        case np.generic():
            return value.item()
        case np.ndarray():
            data = base64.b64encode(value.tobytes()).decode()
            return {"array": [value.dtype.str, value.shape, data]}
        case date():
            return {"date": value.toordinal()}
        case Path():
            return {"path": str(value)}
    fields = [_plain(getattr(value, name)) for name in _field_names(cast(Any, kind))]
    return {f"{kind.__module__}:{kind.__name__}": fields}


def _rebuilt(plain: dict[str, Any]) -> Any:
    [(name, content)] = plain.items()
    if name == "array":
        return np.frombuffer(bytearray(base64.b64decode(content[2])), content[0]).reshape(
            content[1]
        )
    if simple := _SIMPLE.get(name):
        return simple(content)
    return _our_class(name)(*content)


@cache
def _our_class(name: str) -> Any:
    module, _, own = name.partition(":")
    kind = vars(sys.modules[module])[own]
    if not (isinstance(kind, type) and kind.__module__.startswith("processing.")):
        raise TypeError(name)
    if not (dataclasses.is_dataclass(kind) or issubclass(kind, Enum)):
        raise TypeError(name)
    return kind
