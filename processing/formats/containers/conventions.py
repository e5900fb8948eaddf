"""What the CF conventions' attributes say of a variable's values and times, as xarray reads it."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.formats.text.local_time import find_zone
from processing.series import Floats, plain_floats

_PACKING = ("_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned")
# What netCDF writes where nothing was written. xarray knows only the fill that a file states.
_UNWRITTEN = {"f4": 9.969209968386869e36, "f8": 9.969209968386869e36}
_UNWRITTEN |= {"i2": 1 - 2**15, "i4": 1 - 2**31, "i8": 2 - 2**63}
_UNWRITTEN |= {"u2": 2**16 - 1, "u4": 2**32 - 1, "u8": 2**64 - 2}
_UNWRITTEN_BYTES = {"i1": -127, "u1": 255}  # outside netCDF they are values
# UDUNITS allows these, and xarray does not.
_SHORT_UNITS = {"ns": "nanosecond", "us": "microsecond", "ms": "millisecond", "s": "second"}
_SHORT_UNITS |= {"msec": "millisecond", "sec": "second", "min": "minute", "hr": "hour"}
_SHORT_UNITS |= {"h": "hour", "d": "day"}
_START = re.compile(
    r"(?i)(?P<local>\d{4}-\d\d?-\d\d?(?:[T ]+\d\d?(?::\d\d?(?::\d\d?(?:\.\d*)?)?)?)?)"
    r" *(?:Z|UTC|GMT)? *(?P<zone>[+-]?\d\d?(?::?\d\d)?)?"
)


def unpacked(stored: NDArray[Any], attrs: Mapping[str, Any], is_netcdf: bool) -> Floats:
    """Return a variable's values, with NaN for one that is missing or outside its valid range."""
    packing = {key: attrs[key] for key in _PACKING if key in attrs}
    for key in packing.keys() & {"scale_factor", "add_offset"}:
        packing[key] = float(str(packing[key]))  # 0.1 in single precision means 0.1
    packing = {k: v for k, v in packing.items() if k == "_Unsigned" or not isinstance(v, str)}
    values = _decoded(stored, packing) if packing else stored
    values = plain_floats(values.ravel()).reshape(stored.shape)

    is_missing = ~np.isfinite(values)
    unwritten = (_UNWRITTEN | (_UNWRITTEN_BYTES if is_netcdf else {})).get(stored.dtype.str[1:])
    if unwritten and "_FillValue" not in attrs:
        is_missing |= stored == np.asarray(unwritten).astype(stored.dtype)
    low, high = np.ravel(attrs.get("valid_range", [-np.inf, np.inf]))
    limits = np.asarray([attrs.get("valid_min", low), attrs.get("valid_max", high)])
    # Some give the limits of packed values unpacked, against the conventions.
    if limits.dtype.kind in ("iu" if "scale_factor" in attrs else "iuf"):
        is_missing |= (stored < limits[0]) | (stored > limits[1])
    return np.where(is_missing, np.nan, values)


def _decoded(stored: NDArray[Any], attrs: Mapping[str, Any], **choices: Any) -> NDArray[Any]:
    import xarray

    held = xarray.Dataset({"values": ("row", stored.ravel(), attrs)})
    with warnings.catch_warnings(action="ignore"):  # as of a variable with two fill values
        return xarray.decode_cf(held, **choices)["values"].to_numpy()


def time_axis(units: str, calendar: str) -> tuple[float, float]:
    """Return the Unix time from which a variable counts, and its unit in seconds.

    Raises:
        ValueError: If `units` are not of the form "hours since 2020-01-01 00:00 +01:00".
    """
    import xarray

    unit, _, start = units.partition(" since ")
    unit = unit.strip().lower()
    unit = _SHORT_UNITS.get(unit) or _SHORT_UNITS.get(unit.removesuffix("s"), unit)
    # xarray turns the sign of "UTC+2", takes ARM's "0:00" for the time, and guesses at 05.04.2023.
    match = _START.fullmatch(start.strip())
    if not match:
        raise ValueError(units)
    ahead = find_zone(re.sub(r"^(?=\d)", "+", match["zone"] or "0")).utcoffset(None)
    attrs = {"units": f"{unit} since {match['local']}", "calendar": calendar}
    coder = xarray.coders.CFDatetimeCoder(use_cftime=False, time_unit="s")
    zero, one = _decoded(np.array([0, 1]), attrs, decode_times=coder)
    second = np.timedelta64(1, "s")
    local_s = float((zero - np.datetime64(0, "s")) / second)
    return local_s - (ahead.total_seconds() if ahead else 0), float((one - zero) / second)
