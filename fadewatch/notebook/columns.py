"""What every function of the Python interface gives: named arrays, ready for pandas or xarray."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.errors import InputError
from processing.events import Event
from processing.series import Bytes, Flag, Floats, flag_letters, flags_from_letters
from processing.tables import Table, numbers

Array = NDArray[Any]
_UNITS = {"db": "dB", "mm": "mm", "k": "K", "cm": "cm", "s": "s", "percent": "%"}


@dataclass(frozen=True, eq=False, repr=False)
class Columns:
    """A table as numpy arrays, named as the columns of the files: `columns["excess_db"]`.

    Attributes:
        arrays: The first is the index. Times are `datetime64` in UTC; NaN stands for no value.
        attrs: What is known of the table as a whole, such as its source.
    """

    arrays: Mapping[str, Array]
    attrs: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        return self.arrays[name]

    def __contains__(self, name: str) -> bool:
        return name in self.arrays

    def keys(self) -> Iterable[str]:
        """The columns' names."""
        return self.arrays.keys()

    __iter__ = None  # its length counts rows, and its items are columns

    def __len__(self) -> int:
        return len(next(iter(self.arrays.values())))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self)} rows of {', '.join(self.arrays)}>"

    def to_dataframe(self) -> Any:
        """A `pandas.DataFrame` on the first column. Its times carry the time zone UTC."""
        import pandas

        frame = pandas.DataFrame(
            {
                name: pandas.to_datetime(array, utc=True) if array.dtype.kind == "M" else array
                for name, array in self.arrays.items()
            }
        ).set_index(next(iter(self.arrays)))
        frame.attrs.update(self.attrs)
        return frame

    def to_xarray(self) -> Any:
        """An `xarray.Dataset` along the first column, with units. Its times are UTC."""
        import xarray

        index = next(iter(self.arrays))
        variables = {}
        for name, array in self.arrays.items():
            unit = None if name.endswith("_db_s") else _UNITS.get(name.rpartition("_")[2])
            values = array.astype(str) if array.dtype == object else array
            variables[name] = index, values, {"units": unit} if unit else {}
        return xarray.Dataset(variables, attrs=dict(self.attrs))


def times(time_s: Floats | list[float]) -> Array:
    """To the millisecond, as in the files. NaN becomes NaT."""
    return np.rint(np.multiply(time_s, 1000)).astype("datetime64[ms]").astype("datetime64[ns]")


def from_letters(cells: Any) -> Bytes:
    texts, index = np.unique(np.asarray(cells).astype(str), return_inverse=True)
    known = [0 if text in ("nan", "None", "<NA>") else flags_from_letters(text) for text in texts]
    if None in known:
        raise InputError("flags must be letters, as in the files: A for an alarm")
    return np.array(known, np.uint8)[index]


def letters(flags: Bytes) -> Array:
    return np.array([flag_letters(value) for value in range(2 ** len(Flag))], object)[flags]


def of_events(events: Iterable[Event]) -> Columns:
    own = list(events)
    return Columns(
        {
            "start_utc": times([event.start_s for event in own]),
            "end_utc": times([event.end_s for event in own]),
            "kind": np.array([str(event.kind) for event in own], object),
            "peak_db": np.array([event.peak_db for event in own], np.float64),
            "origin": np.array([str(event.origin) for event in own], object),
            "note": np.array([event.note for event in own], object),
        }
    )


def of_table(table: Table, attrs: Mapping[str, Any]) -> Columns:
    """Return a table as arrays. In decibels, a remark such as "record too short" becomes NaN."""
    arrays: dict[str, Array] = {}
    for column in table.columns:
        cells = table.cells(column)
        if column.unit == "UTC":
            texts = [str(cell or "NaT").rstrip("Z") for cell in cells]
            arrays[column.key] = np.array(texts, "datetime64[ns]")
        elif column.unit == "dB" or not any(isinstance(cell, str) for cell in cells):
            arrays[column.key] = numbers(cells)
        else:
            arrays[column.key] = np.array(cells, object)
    return Columns(arrays, attrs)
