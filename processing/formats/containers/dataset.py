"""Named arrays with attributes, as netCDF, HDF5, MATLAB, TDMS and LVM files all hold them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.errors import InputError
from processing.formats.text.source import MAX_FILE_BYTES, MIB
from processing.series import plain_floats

Index = tuple[int | slice, ...]
MOST_VARIABLES = 10_000
# What netCDF writes where nothing was written.
_NETCDF_FILLS = {"f4": 9.969209968386869e36, "f8": 9.969209968386869e36}
_NETCDF_FILLS |= {"i2": 1 - 2**15, "i4": 1 - 2**31, "i8": 2 - 2**63}
_NETCDF_FILLS |= {"u2": 2**16 - 1, "u4": 2**32 - 1, "u8": 2**64 - 2}
_BYTE_FILLS = {"i1": -127, "u1": 255}  # outside netCDF, which names its dimensions, they are values


@contextmanager
def damage_of(path: Path) -> Iterator[None]:
    """The libraries raise whatever they meet in a damaged file."""
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise InputError(f"the file is damaged or cut short ({cause})", path) from error


def refuse_larger(size: float, what: str, path: Path) -> None:
    if size > MAX_FILE_BYTES:
        cause = f"{what} unpacks to more than the limit of {MAX_FILE_BYTES // MIB} MiB"
        raise InputError(cause, path)


def attribute(value: Any) -> Any:
    """Text as `str`, and a single number as itself."""
    if isinstance(value, np.ndarray | np.generic) and value.size == 1 and value.dtype.kind != "M":
        value = value.ravel()[0] if value.dtype.kind == "f" else value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value


@dataclass(frozen=True, eq=False)
class Variable:
    """`name` includes its groups, as in `group/rsl`. A dimension with no name is ""."""

    path: Path
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    fetch: Callable[[Index], Any]
    dims: tuple[str, ...]
    attrs: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(
        cls, path: Path, name: str, array: NDArray[Any], dim: str = "", **attrs: Any
    ) -> Variable:
        return cls(
            path, name, array.shape, array.dtype, array.__getitem__, (dim,) * array.ndim, attrs
        )

    @property
    def short_name(self) -> str:
        return self.name.rpartition("/")[2]

    @property
    def unit(self) -> str:
        return str(self.attrs.get("units", self.attrs.get("unit", ""))).strip()

    @property
    def is_numeric(self) -> bool:
        return self.dtype.kind in "biuf"

    def raw(self, index: Index = ()) -> NDArray[Any]:
        """Its size is checked before anything is read."""
        cuts = (*index, *[slice(None)] * (len(self.shape) - len(index)))
        sizes = (
            len(range(n)[c]) for n, c in zip(self.shape, cuts, strict=True) if isinstance(c, slice)
        )
        refuse_larger(math.prod(sizes) * max(self.dtype.itemsize, 8), self.name, self.path)
        with damage_of(self.path):
            return np.array(self.fetch(cuts))

    def read(self, index: Index = ()) -> NDArray[np.float64]:
        """Unpacked as the CF conventions say, with NaN for a missing value."""
        stored, attrs = self.raw(index), self.attrs
        with damage_of(self.path):
            if str(attrs.get("_Unsigned")).lower() == "true" and stored.dtype.kind == "i":
                values = stored.view(stored.dtype.str.replace("i", "u")).astype(np.float64)
            else:
                values = plain_floats(stored.ravel()).reshape(stored.shape)
            usual = _NETCDF_FILLS | (_BYTE_FILLS if any(self.dims) else {})
            fills = [attrs.get("_FillValue", usual.get(stored.dtype.str[1:], np.nan))]
            for fill in [*fills, *np.ravel(attrs.get("missing_value", []))]:
                if not isinstance(fill, str) and np.isfinite(fill).all():
                    values[stored == np.asarray(fill).astype(stored.dtype)] = np.nan
            low, high = np.ravel(attrs.get("valid_range", [-np.inf, np.inf]))
            limits = attrs.get("valid_min", low), attrs.get("valid_max", high)
            # Some give the limits of packed values unpacked, against the conventions.
            is_unpacked = "scale_factor" in attrs and np.asarray(limits).dtype.kind == "f"
            if not (is_unpacked or isinstance(limits[0], str) or isinstance(limits[1], str)):
                values[(stored < limits[0]) | (stored > limits[1])] = np.nan
            scale, offset = (
                float(str(attrs.get(k, d))) for k, d in (("scale_factor", 1), ("add_offset", 0))
            )
            values = values * scale + offset
            return np.where(np.isfinite(values), values, np.nan)

    def labels(self, index: Index = ()) -> list[str]:
        """A variable along one dimension, as text."""
        if self.is_numeric:
            return [f"{value:.12g}" for value in self.read(index).ravel().tolist()]
        cells = self.raw(index)
        if cells.dtype == "S1" and cells.ndim == 2:  # netCDF-3 keeps text a letter at a time
            cells = np.ascontiguousarray(cells).view(f"S{cells.shape[1]}")
        return [str(attribute(cell)).strip("\0 ") for cell in cells.ravel().tolist()]


@dataclass(frozen=True, eq=False)
class Dataset:
    path: Path
    format: str
    variables: Mapping[str, Variable]
    attrs: Mapping[str, Any] = field(default_factory=dict)
    problems: tuple[InputError, ...] = ()  # what was passed over
