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
from processing.formats.containers.conventions import unpacked
from processing.formats.text.size_limits import refuse_larger

Index = tuple[int | slice, ...]


@contextmanager
def damage_of(path: Path) -> Iterator[None]:
    """The libraries raise whatever they meet in a damaged file."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in a library written in Rust is no `Exception`
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise InputError(f"the file is damaged or cut short ({cause})", path) from error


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
        stored = self.raw(index)
        with damage_of(self.path):
            return unpacked(stored, self.attrs, is_netcdf=any(self.dims))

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
