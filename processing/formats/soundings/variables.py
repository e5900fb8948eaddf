"""The variables of a netCDF or HDF5 file that make up a profile, and how they are laid out."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from processing.errors import InputError
from processing.formats.containers.dataset import Dataset, Variable
from processing.formats.soundings.roles import MOISTURE, PRESSURE, TEMPERATURE, find_roles
from processing.formats.soundings.sounding import Unusable
from processing.series import Floats

_MANY = re.compile(r"time|date|sounding|sonde|profile|launch|trajectory|ascent", re.IGNORECASE)
_MOST_VALUES = 5_000_000  # fifteen years of ERA5's hours


@dataclass(frozen=True, eq=False)
class Layout:
    """`roles` gives each variable with its stated unit. Profiles follow each other along `many`."""

    roles: dict[str, tuple[Variable, str]]
    sizes: dict[str, int]  # of the temperature's dimensions
    vertical: str
    many: str | None

    def read(self, variable: Variable, places: Mapping[str, int | slice]) -> Floats:
        """A row a profile, and a column a level; either is one long if it does not run along it.

        Another dimension left out of `places` is ERA5's `expver`, of which only one has a value.
        """
        index = tuple(places.get(dim, slice(None)) for dim in variable.dims)
        cuts = zip(variable.dims, variable.shape, index, strict=True)
        kept = {dim: len(range(size)[cut]) for dim, size, cut in cuts if isinstance(cut, slice)}
        if math.prod(kept.values()) > _MOST_VALUES:
            cause = f"{variable.name} has more than the limit of {_MOST_VALUES:,} values at a point"
            raise InputError(f"{cause}; give `start` and `end`", variable.path)
        values = np.asarray(variable.read(index))
        own = [list(kept).index(dim) for dim in (self.many, self.vertical) if dim in kept]
        values = np.moveaxis(values, own, range(len(own)))
        values = values.reshape(kept.get(self.many or "?", 1), kept.get(self.vertical, 1), -1)
        return np.take_along_axis(values, np.isfinite(values).argmax(2)[..., None], 2)[..., 0]

    def fits(self, variable: Variable) -> bool:
        """Whether it is numbers that run along none but the temperature's dimensions."""
        sizes = dict(zip(variable.dims, variable.shape, strict=True))
        is_whole = variable.is_numeric and len(sizes) == len(variable.dims)
        return is_whole and sizes.items() <= self.sizes.items()


def find_layout(dataset: Dataset) -> Layout:
    """Raises `InputError`, with the reason, for a file that holds no profile."""
    path, held = dataset.path, ", ".join(list(dataset.variables)[:15]) or "nothing"
    arrays = [v for v in dataset.variables.values() if v.is_numeric and math.prod(v.shape) > 1]
    arrays.sort(key=lambda variable: -math.prod(variable.shape))
    air = _roles(arrays).get(TEMPERATURE, [None])[0]
    layout = Layout({}, dict(zip(air.dims, air.shape, strict=True)) if air else {}, "", None)
    arrays = [each for each in arrays if layout.fits(each)]
    if not air or not layout.fits(air) or PRESSURE not in (roles := _roles(arrays)):
        described = " ".join(f"{v.name} {v.attrs.get('long_name')}" for v in arrays)
        if re.search("model.level|hybrid", described):
            raise Unusable("these are a model's own levels; fetch its pressure levels", path)
        cause = (
            f"this is not a sounding, which has a temperature at many pressures; it holds {held}"
        )
        raise InputError(cause, path)
    pressure = roles[PRESSURE][0]
    upright = [dim for dim in pressure.dims if layout.sizes[dim] > 1]
    vertical = ([dim for dim in upright if not _MANY.search(dim)] or upright)[-1]
    roles = _roles(each for each in arrays if vertical in each.dims)
    if TEMPERATURE not in roles or not roles.keys() & set(MOISTURE):
        refusal = Unusable if pressure.dims == (pressure.short_name,) else InputError
        raise refusal(f"it has no humidity on its levels; it holds {held}", path)
    many = next((dim for dim in air.dims if dim != vertical and _MANY.search(dim)), None)
    return Layout(roles, layout.sizes, vertical, many)


def _roles(variables: Iterable[Variable]) -> dict[str, tuple[Variable, str]]:
    """By their names, and failing those by what their attributes call them."""
    listed, roles = list(variables), dict[str, tuple[Variable, str]]()
    for key in ("long_name", "standard_name", ""):
        names = [str(each.attrs.get(key, "")) if key else each.short_name for each in listed]
        found = find_roles(names, [each.unit for each in listed])
        roles |= {role: (listed[at], unit) for role, (at, unit) in found.items()}
    return roles
