"""The binary files of RPG radiometers such as the HATPRO: `.BRT` and `.MET`."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.errors import InputError
from processing.formats.meteo.brightness import Brightness
from processing.formats.meteo.weather import Weather
from processing.formats.text.collecting import NotOfThisKind
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source
from processing.read_report import ColumnRole, ReadReport
from processing.sampling.gaps import rounded_step_s
from processing.series import Floats

_FLOAT_ANGLES, _PACKED_ANGLES = (666666, 666667), (666000, 667000)
_SCANS = 567845847, 567845848
_WEATHER, _WEATHER_WITH_EXTRAS = 599658943, 599658944
_OTHER_SUFFIXES = {".iwv", ".lwp", ".hkd", ".irt", ".blb", ".bls", ".tpc", ".tpb", ".hpc", ".sta"}
_EPOCH_S = 978307200.0  # 2001-01-01
_UTC = 1
_LONGEST_S = 2 * 366 * 86400


def recognises(source: Source) -> bool:
    """Whether a file is one of an RPG radiometer's."""
    raw, path = source.start, source.path
    code = int.from_bytes(raw[:4], "little")
    known = code in (*_FLOAT_ANGLES, *_PACKED_ANGLES, *_SCANS, _WEATHER, _WEATHER_WITH_EXTRAS)
    return known or (
        path.suffix.lower() in {".brt", ".met", *_OTHER_SUFFIXES} and b"\0" in raw[:64]
    )


def _parse(
    source: Source, _options: object, _kind: str
) -> Iterator[Brightness | Weather | InputError]:
    raw, path = source.raw, source.path
    try:
        code, count = struct.unpack_from("<ii", raw)
        if code in (*_FLOAT_ANGLES, *_PACKED_ANGLES):
            yield from _brightness(raw, path, code, count)
        elif code in (_WEATHER, _WEATHER_WITH_EXTRAS):
            yield from _weather(raw, path, code, count)
        elif code in _SCANS or path.suffix.lower() in (".blb", ".bls"):
            cause = "this is an RPG elevation scan of the boundary layer, which is not read"
            raise NotOfThisKind(f"{cause}; give the .BRT", path)
        elif path.suffix.lower() in _OTHER_SUFFIXES:
            raise NotOfThisKind(
                "this RPG file holds no brightness temperatures; give the .BRT", path
            )
        else:
            raise InputError(f"this is not an RPG .BRT or .MET file: its code is {code}", path)
    except struct.error:
        raise InputError("the file is cut short within its header", path) from None


def _records(
    raw: bytes, path: Path, start: int, fields: list[Any], count: int, clock: int
) -> tuple[NDArray[np.void], list[InputError]]:
    if clock != _UTC:
        raise InputError(
            "its times are local, in a zone that it does not give; export it in UTC", path
        )
    kind = np.dtype([("time", "<i4"), ("rain", "u1"), *fields])
    held, spare = divmod(len(raw) - start, kind.itemsize)
    if held < 1 or count < 1:
        raise InputError("the file holds no readings", path)
    if held > count or (held == count and spare):
        raise InputError(
            f"the file is longer than its {count} readings: its layout is unknown", path
        )
    cut = InputError(f"the file is cut short: {held} of {count} readings", path)
    records = np.frombuffer(raw, kind, held, start)
    if np.ptp(records["time"].astype(np.int64)) > _LONGEST_S:
        raise InputError("the file is damaged: its times are years apart", path)
    return records, [cut] if held < count else []


def _floats(values: NDArray[Any]) -> Floats:
    with np.errstate(invalid="ignore"):  # a damaged file may hold signalling NaNs
        return np.where(np.isfinite(values), values, np.nan).astype(np.float64)


def _brightness(raw: bytes, path: Path, code: int, count: int) -> Iterator[Brightness | InputError]:
    clock, channels = struct.unpack_from("<ii", raw, 8)
    if not 0 < channels <= 200:
        raise InputError(f"the header is damaged: it gives {channels} channels", path)
    frequencies_ghz = np.array(struct.unpack_from(f"<{channels}f", raw, 16))
    if not ((frequencies_ghz >= 1) & (frequencies_ghz <= 1000)).all():
        raise InputError("the header is damaged: its frequencies are not from 1 to 1000 GHz", path)
    fields = [("tb", "<f4", (channels,)), ("angle", "<f4" if code in _FLOAT_ANGLES else "<i4")]
    records, problems = _records(raw, path, 16 + 12 * channels, fields, count, clock)
    yield from problems
    angle = _floats(records["angle"])
    if code in _FLOAT_ANGLES:  # elevation + 1000 × azimuth, and a million more stands for 100°
        elevation_deg = np.abs(angle) % 100 + np.where(np.abs(angle) >= 1e6, 100, 0)
    else:  # five digits of elevation, then five of azimuth, in hundredths
        elevation_deg = np.abs(angle) // 1e5 / 100
    time_s, rain = records["time"] + _EPOCH_S, records["rain"] & 1 > 0
    tb_k = _floats(records["tb"])
    taken = [
        ColumnRole(f"brightness at {f:g} GHz", f"channel {n}", "K")
        for n, f in enumerate(frequencies_ghz, 1)
    ]
    told = _understood(
        path, "radiometer", "BRT", time_s, *taken, ColumnRole("elevation", "angle", "°")
    )
    elevation_deg = np.sign(angle) * elevation_deg
    yield Brightness(
        time_s, frequencies_ghz, tb_k, elevation_deg, rain, (path,), understood=(told,)
    )


def _weather(raw: bytes, path: Path, code: int, count: int) -> Iterator[Weather | InputError]:
    has_extras = code == _WEATHER_WITH_EXTRAS
    sensors = 3 + (struct.unpack_from("B", raw, 8)[0].bit_count() if has_extras else 0)
    start = 8 + has_extras + 8 * sensors  # after each sensor's least and greatest reading
    (clock,) = struct.unpack_from("<i", raw, start)
    records, problems = _records(
        raw, path, start + 4, [("values", "<f4", (sensors,))], count, clock
    )
    yield from problems
    pressure_hpa, kelvin, percent = _floats(records["values"][:, :3]).T
    time_s, rain = records["time"] + _EPOCH_S, records["rain"] & 1 > 0
    units = {"pressure": "hPa", "temperature": "K", "humidity": "%"}
    taken = (
        ColumnRole(role, f"sensor {n}", unit) for n, (role, unit) in enumerate(units.items(), 1)
    )
    told = _understood(path, "weather", "MET", time_s, *taken)
    yield Weather(time_s, kelvin, percent / 100, pressure_hpa, rain, (path,), (told,))


def _understood(
    path: Path, kind: str, suffix: str, time_s: Floats, *taken: ColumnRole
) -> ReadReport:
    columns = (
        ColumnRole("time", "time", "seconds since 2001"),
        *taken,
        ColumnRole("rain", "rain flag"),
    )
    zone, step_s = "UTC, as the file states", rounded_step_s(time_s)
    return ReadReport(path, kind, f"RPG .{suffix}", columns, zone, step_s, len(time_s))


READER = Reader(_parse, recognises)
