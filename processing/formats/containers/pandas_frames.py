"""The columns of a frame or a series that pandas wrote to HDF5, in its fixed or its table layout.

pandas keeps names, zones and text as pickles. Their plain values are listed; none is ever run.
"""

from __future__ import annotations

import itertools
import math
import pickletools
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from processing.formats.containers.dataset import Index, Variable, attribute
from processing.formats.text.size_limits import refuse_larger

_LIST = object()  # where one begins, among the values of a pickle
_Column = tuple[str, Callable[[slice], Any], int, str, bool]  # name, cells, rows, type, has a zone


def columns_of(
    path: Path,
    group: str,
    said: Mapping[str, Any],
    arrays: Mapping[str, Any],
    readable: Callable[[Any], Any],
) -> Iterator[Variable]:
    """Of a group with these attributes and arrays. Its index comes first."""

    def variable(
        name: str, cells: Callable[[slice], Any], rows: int, kind: str, is_zoned: bool
    ) -> Variable:
        is_time = kind.startswith("datetime64")
        unit = kind.partition("[")[2].rstrip("]").partition(",")[0] or "ns"

        def fetch(index: Index) -> Any:
            assert isinstance(index[0], slice)
            return cells(index[0]).view(f"M8[{unit}]") if is_time else cells(index[0])

        dtype = np.dtype(f"M8[{unit}]") if is_time else np.dtype(kind)
        attrs = {"wall_clock": not is_zoned} if is_time else {}
        return Variable(path, f"{group}/{name}", (rows,), dtype, fetch, (index_name,), attrs)

    if "table" in arrays:
        columns = list(_of_table(arrays["table"], said, readable))
    else:
        columns = list(_of_fixed(path, arrays, said, readable))
    index_name = f"{group}/{columns[0][0]}" if columns else ""
    yield from itertools.starmap(variable, columns)


def _values(pickled: Any) -> Iterator[Any]:
    """The text, numbers and None in it, in order."""
    memo, last = dict[int, Any](), None
    for code, value, _ in pickletools.genops(bytes(pickled)):
        if code.name.endswith(("PUT", "MEMOIZE")):
            memo[len(memo) if value is None else value] = last
        elif code.name.endswith("GET"):
            yield (last := memo.get(value or 0))
        elif code.name.endswith("LIST"):
            yield (last := _LIST)
        elif code.name == "NONE" or (value is not None and code.name not in ("PROTO", "FRAME")):
            yield (last := value)


def _listed(pickled: Any) -> list[str]:
    values = itertools.dropwhile(lambda value: value is not _LIST, _values(pickled))
    return [str(attribute(value)) for value in values if value is not _LIST]


def _name(attrs: Mapping[str, Any], otherwise: str) -> str:
    name = attribute(attrs.get("name"))
    return name if isinstance(name, str) and name != "N." else otherwise  # "N." is a pickled None


def _kind(stated: Any, dtype: np.dtype[Any]) -> str:
    return kind if (kind := str(attribute(stated))).startswith("datetime64") else dtype.base.str


def _of_table(
    table: Any, said: Mapping[str, Any], readable: Callable[[Any], Any]
) -> Iterator[_Column]:
    fields, info = table.dtype.names, list(_values(said.get("info", b"N.")))

    def cells(field: str, at: int, rows: slice) -> Any:
        own = readable(table).fields(field)[rows]
        return own[:, at].copy() if own.ndim > 1 else own

    for field in fields:
        after = info[info.index(field) + 1 :] if field in info else []
        own = list(itertools.takewhile(lambda value: value not in fields[1:], after))
        stated = dict(itertools.pairwise(own))
        is_index = field == "index"
        names = (
            [str(stated.get("index_name") or field)]
            if is_index
            else _listed(table.attrs[f"{field}_kind"])
        )
        width = math.prod(table.dtype[field].shape)
        levels = len(names) // width  # of each name
        names = [" ".join(names[at * levels : (at + 1) * levels]) for at in range(width)]
        kind = _kind(
            table.attrs.get("index_kind" if is_index else f"{field}_dtype"), table.dtype[field]
        )
        for at, name in enumerate(names):
            yield name, partial(cells, field, at), len(table), kind, stated.get("tz") is not None


def _of_fixed(
    path: Path, arrays: Mapping[str, Any], said: Mapping[str, Any], readable: Callable[[Any], Any]
) -> Iterator[_Column]:
    def whole(item: Any) -> Any:
        refuse_larger(item.size * max(8, item.dtype.itemsize), item.name[1:], path)
        return readable(item)[()]

    @cache
    def texts(key: str, width: int) -> Any:
        return np.array(_listed(whole(arrays[key])[0]), object).reshape(-1, width)

    def cells(key: str, at: int, width: int, rows: slice) -> Any:
        item = texts(key, width) if arrays[key].dtype == object else readable(arrays[key])
        return item[rows, at] if item.ndim > 1 else item[rows]

    def of_level(level: str, rows: slice) -> Any:
        return whole(arrays[level])[readable(arrays[level.replace("level", "label")])[rows]]

    index, count = "axis1" if "nblocks" in said else "index", 0
    for key, item in arrays.items():
        if key == index or key.startswith(f"{index}_level"):
            count = len(arrays[key.replace("level", "label")])
            read = partial(cells, key, 0, 1) if key == index else partial(of_level, key)
            kind = _kind(item.attrs.get("kind"), item.dtype)
            yield (
                _name(item.attrs, key.replace("axis1", "index")),
                read,
                count,
                kind,
                "tz" in item.attrs,
            )
    for key, item in arrays.items():
        if key.endswith("values"):
            items = key.replace("values", "items")
            levels = [
                of_level(own, slice(None)) for own in arrays if own.startswith(f"{items}_level")
            ]
            levels = [whole(arrays[items])] if items in arrays else levels
            names = [" ".join(str(attribute(n)) for n in own) for own in zip(*levels, strict=True)]
            names = names or [_name(said, key)]
            kind = _kind(item.attrs.get("value_type"), item.dtype)
            for at, name in enumerate(names):
                yield name, partial(cells, key, at, len(names)), count, kind, "tz" in item.attrs
