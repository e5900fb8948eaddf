"""Logs or results as netCDF, by the CF conventions for a time series and those of ACDD."""

from __future__ import annotations

import hashlib
import re
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.events import Event, EventKind, Origin, in_time_order
from processing.formats.containers.dataset import Dataset, damage_of
from processing.formats.containers.reader import opened
from processing.formats.containers.series import time_variables
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import Source
from processing.samples import CN_LOSS
from processing.series import Flag, Floats, Series
from processing.utc import iso
from resources import VERSION

# UDUNITS has no dB, but CF lists it as a unit of its own.
_NAMES = {
    "level_db": "received beacon level",
    "reference_db": "clear-sky reference level",
    "excess_db": "excess attenuation; a lower bound during loss of lock and in the noise floor",
    "clear_air_db": "attenuation by gases and cloud",
    "total_db": "total attenuation",
    "uncertainty_db": "standard deviation of the reference level, and so of the excess",
    "counts": "receiver output",
}
_NAMES_OF_CN = _NAMES | {
    "level_db": "carrier-to-noise ratio",
    "reference_db": "carrier-to-noise ratio in clear sky",
    "excess_db": "loss of C/N, which is more than the attenuation; a lower bound in loss of lock",
    "uncertainty_db": "standard deviation of the reference, and so of the loss of C/N",
}
_MEANINGS = "receiver_alarm converter_end inside_event invalid reference_extrapolated noise_floor"
_MOST_SAMPLES = 10_000_000  # it is built in memory
_DETAILS = ("station", "satellite", "frequency_ghz", "pilot_subtracted", "quantity", "simulated")
_TIME = {"units": "milliseconds since 1970-01-01 00:00:00", "calendar": "standard"}
_KINDS, _ORIGINS = list(EventKind), list(Origin)
_PLACE = {
    "lat": {"standard_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "units": "degrees_east"},
    "alt": {"standard_name": "altitude", "units": "m", "positive": "up"},
}
_ANY = "Beacon level and attenuation, as measured by one earth station"

Part = tuple[Series, Mapping[str, Floats]]


@dataclass(frozen=True, eq=False)
class Channel:
    """One channel of a file. Each of its `days` is a level and the other columns of a CSV file."""

    days: Sequence[Part]
    attributes: Mapping[str, object] = field(default_factory=dict)
    events: Sequence[Event] = ()


@dataclass(frozen=True)
class Description:
    """What a file says of itself. `place` is the latitude, the longitude and the altitude in m."""

    attributes: Mapping[str, object]
    place: tuple[float, float, float] | None = None

    @classmethod
    def of_source(cls, details: Mapping[str, str]) -> Description:
        return cls({key: details[key] for key in _DETAILS if key in details})


def within_limit(days: Iterable[Part]) -> Iterator[Part]:
    count = 0
    for part in days:
        if (count := count + len(part[0])) > _MOST_SAMPLES:
            most = f"one netCDF file takes {_MOST_SAMPLES:,} samples of a channel"
            raise InputError(f"{most}; give a folder, for a file a day")
        yield part


def write_netcdf(path: Path, channels: Mapping[str, Channel], description: Description) -> None:
    """Of several channels, each variable's name ends in the channel's. Empty ones are left out."""
    import scipy.io  # not at the top: the recorder imports this package, and must stay small

    filled = {name: [part for part in own.days if len(part[0])] for name, own in channels.items()}
    if not (parts := {name: own for name, own in filled.items() if own}):
        return
    # Whole milliseconds are exact in a double, which fractions of seconds since 1970 are not.
    times_ms = {
        name: _rising(np.concatenate([np.rint(level.time_s * 1000) for level, _ in own]))
        for name, own in parts.items()
    }
    first_ms, endings = next(iter(times_ms.values())), _endings(list(channels))
    with scipy.io.netcdf_file(path, "w", version=2) as file:
        _describe(file, _general(description, list(times_ms.values())))
        where = {"coordinates": " ".join([*_PLACE, "station_name"])} if description.place else {}
        for name, value in zip(_PLACE, description.place or (), strict=False):
            _add(
                file,
                name,
                (),
                np.float64(value),
                "coordinate",
                long_name=f"{_PLACE[name]['standard_name']} of the antenna",
                **_PLACE[name],
            )
        if description.place:
            letters = _letters([str(description.attributes.get("station") or "station")])[0]
            _add(
                file,
                "station_name",
                ("name_length",),
                letters,
                "referenceInformation",
                long_name="name of the station",
                cf_role="timeseries_id",
            )
        for name, own in parts.items():
            ending, said = endings[name], channels[name].attributes
            is_cn_loss = said.get("quantity", description.attributes.get("quantity")) == CN_LOSS
            names = _NAMES_OF_CN if is_cn_loss else _NAMES
            axis = "time" if np.array_equal(times_ms[name], first_ms) else f"time{ending}"
            if axis not in file.variables:
                _add(
                    file,
                    axis,
                    (axis,),
                    times_ms[name],
                    "coordinate",
                    standard_name="time",
                    long_name="time (UTC)",
                    axis="T",
                    **_TIME,
                )
            columns = [{"level_db": level.values, **others} for level, others in own]
            for column in columns[0]:
                is_uncertain = (
                    column in ("reference_db", "excess_db", "total_db")
                    and "uncertainty_db" in columns[0]
                )
                _add(
                    file,
                    column + ending,
                    (axis,),
                    np.concatenate([each[column] for each in columns]),
                    "qualityInformation" if column == "uncertainty_db" else "physicalMeasurement",
                    long_name=names[column],
                    ancillary_variables=f"flags{ending}"
                    + f" uncertainty_db{ending}" * is_uncertain,
                    units="1" if column == "counts" else "dB",
                    _FillValue=np.float64("nan"),
                    **where,
                    **said,
                )
            flags = np.concatenate([level.flags for level, _ in own]).astype(np.int8)
            masks = np.array([int(flag) for flag in Flag], np.int8)
            _add(
                file,
                f"flags{ending}",
                (axis,),
                flags,
                "qualityInformation",
                standard_name="status_flag",
                long_name="sample flags",
                flag_masks=masks,
                flag_meanings=_MEANINGS,
                **where,
            )
            span_s = times_ms[name][[0, -1]] / 1000
            _add_events(file, ending, channels[name].events, span_s, is_cn_loss)


def _endings(names: Sequence[str]) -> dict[str, str]:
    """CF allows only ASCII letters, digits and underscores in a name."""
    plain = [re.sub(r"\W", "_", name, flags=re.ASCII) for name in names]
    return {
        name: "" if len(names) == 1 else f"_{own}" + f"_{at + 1}" * (plain.count(own) > 1)
        for at, (name, own) in enumerate(zip(names, plain, strict=True))
    }


def _general(description: Description, times_ms: Sequence[Floats]) -> dict[str, object]:
    start_s, end_s = min(t[0] for t in times_ms) / 1000, max(t[-1] for t in times_ms) / 1000
    steps_s = [float(np.median(np.diff(own))) / 1000 for own in times_ms if len(own) > 1]
    general: dict[str, object] = {
        "Conventions": "CF-1.11, ACDD-1.3",
        "title": "Satellite beacon record",
        "summary": _ANY,
        "keywords": "radio propagation, satellite beacon, rain attenuation, scintillation",
        "source": f"Fadewatch {VERSION}",
        "history": f"written by Fadewatch {VERSION}",
        "product_version": VERSION,
        "date_created": iso(time.time())[:19] + "Z",
        "standard_name_vocabulary": "CF Standard Name Table v93",
        "time_coverage_start": iso(start_s),
        "time_coverage_end": iso(end_s),
        "time_coverage_duration": f"PT{end_s - start_s:.0f}S",
        "time_coverage_resolution": f"PT{min(steps_s, default=0):g}S",
    }
    if place := description.place:
        general |= {"featureType": "timeSeries", "geospatial_vertical_positive": "up"}
        general |= {
            "geospatial_bounds": f"POINT ({place[0]} {place[1]})",
            "geospatial_bounds_crs": "EPSG:4326",
            "geospatial_bounds_vertical_crs": "EPSG:5714",
        }
        for (name, said), value in zip(_PLACE.items(), place, strict=True):
            start = "geospatial_" + name.replace("alt", "vertical")
            general |= {
                f"{start}_min": value,
                f"{start}_max": value,
                f"{start}_units": said["units"],
            }
    return general | {key: value for key, value in description.attributes.items() if value != ""}


def _describe(target: Any, attributes: Mapping[str, object]) -> None:
    for key, value in attributes.items():
        is_plain = type(value) in (float, int)  # which scipy would write in single precision
        own = value.encode(errors="replace") if isinstance(value, str) else value
        setattr(target, key, np.float64(value) if is_plain else own)  # type: ignore[arg-type]


def _add(
    file: Any, name: str, dims: tuple[str, ...], values: Any, content: str, **said: object
) -> None:
    for dim, size in zip(dims, values.shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    variable = file.createVariable(name, "c" if values.dtype.kind == "S" else values.dtype, dims)
    variable.data[...] = values
    _describe(variable, said | {"coverage_content_type": content})


def _letters(texts: Sequence[str]) -> Any:
    """netCDF-3 keeps text a byte at a time."""
    encoded = np.array([text.encode(errors="replace") or b" " for text in texts])
    return encoded.view("S1").reshape(len(texts), -1)


def _add_events(
    file: Any, ending: str, events: Sequence[Event], span_s: Floats, is_cn_loss: bool
) -> None:
    if not (events := [event for event in events if event.overlaps(*span_s)]):
        return

    def add(name: str, values: Any, meaning: str, **said: object) -> None:
        dims = (f"event{ending}", f"note_length{ending}")[: values.ndim]
        _add(
            file,
            f"event_{name}{ending}",
            dims,
            values,
            "auxiliaryInformation",
            long_name=meaning,
            **said,
        )

    ends_ms = np.rint(1000 * np.array([(event.start_s, event.end_s) for event in events]))
    add("start", ends_ms[:, 0], "start of the event", **_TIME)
    add("end", ends_ms[:, 1], "end of the event, which is part of it", **_TIME)
    for name, every in dict[str, Sequence[str]](kind=_KINDS, origin=_ORIGINS).items():
        numbers = np.array([every.index(getattr(event, name)) for event in events], np.int8)
        meanings = {
            "flag_values": np.arange(len(every), dtype=np.int8),
            "flag_meanings": " ".join(every),
        }
        add(name, numbers, f"{name} of the event", **meanings)
    peaks_db = np.array([event.peak_db for event in events], np.float64)
    meaning = "greatest loss of C/N" if is_cn_loss else "greatest excess attenuation"
    add("peak_db", peaks_db, meaning, units="dB", _FillValue=np.float64("nan"))
    add("note", _letters([event.note for event in events]), "note on the event", _Encoding="utf-8")


def _rising(time_ms: Floats) -> Floats:
    """CF lets no time repeat, so samples that share one follow each other by a millisecond."""
    places = np.arange(len(time_ms))
    return np.maximum.accumulate(time_ms - places) + places


def is_same_data(first: Path, second: Path) -> bool:
    """Whether two files differ at most in when they were made."""
    made = re.compile(rb"(date_created\0{3}\x02\0{3}\x14).{20}", re.DOTALL)
    if first.stat().st_size != second.stat().st_size:
        return False
    return (
        len(
            {
                hashlib.sha256(made.sub(rb"\1", own.read_bytes(), 1)).digest()
                for own in (first, second)
            }
        )
        == 1
    )


@dataclass(frozen=True, eq=False)
class Archive:
    """A netCDF file of our own results.

    Attributes:
        attributes: The file's own.
        channels: The attributes of each, by the ending of its variables' names.
    """

    path: Path
    attributes: Mapping[str, Any]
    channels: Mapping[str, Mapping[str, Any]]

    @classmethod
    def of(cls, path: Path) -> Archive | None:
        """None for any other file."""
        if not (path.is_file() and (source := Source(path)).start.startswith((b"CDF", b"\x89HDF"))):
            return None
        with opened(source, ReadOptions()) as content:
            if not (
                isinstance(content, Dataset)
                and str(content.attrs.get("source")).startswith("Fadewatch")
            ):
                return None
            excesses = {n: v for n, v in content.variables.items() if n.startswith("excess_db")}
            channels = {
                name.removeprefix("excess_db"): dict(v.attrs) for name, v in excesses.items()
            }
            return cls(path, dict(content.attrs), channels) if channels else None

    def rows(self, ending: str, start_s: float, end_s: float) -> Part:
        """From one Unix time up to another."""
        with opened(Source(self.path), ReadOptions()) as content, damage_of(self.path):
            assert isinstance(content, Dataset)
            every = content.variables
            time_s = _seconds(content, every[f"excess_db{ending}"].dims[0])
            rows = (slice(*np.searchsorted(time_s, [start_s, end_s]).tolist()),)
            columns = {n: every[n + ending].read(rows) for n in _NAMES if n + ending in every}
            flags = every[f"flags{ending}"].raw(rows).astype(np.uint8)
            return Series(time_s[rows].copy(), columns.pop("level_db"), flags), columns

    def events(self, ending: str) -> list[Event]:
        with opened(Source(self.path), ReadOptions()) as content, damage_of(self.path):
            assert isinstance(content, Dataset)
            if f"event_start{ending}" not in content.variables:
                return []
            ends_s = (
                _seconds(content, f"event_{name}{ending}").tolist() for name in ("start", "end")
            )
            kinds, origins, notes = (
                content.variables[f"event_{n}{ending}"] for n in ("kind", "origin", "note")
            )
            rows = zip(*ends_s, kinds.raw(), origins.raw(), notes.labels(), strict=True)
            return in_time_order(
                Event(a, b, _KINDS[k], _ORIGINS[o], note) for a, b, k, o, note in rows
            )

    def days_to_check(self, ending: str) -> list[date]:
        with damage_of(self.path):
            return list(
                map(date.fromisoformat, self.channels[ending].get("days_to_check", "").split())
            )


def _seconds(dataset: Dataset, name: str) -> Floats:
    """By the variable's own unit, which another program may have changed."""
    (own,) = time_variables(
        replace(dataset, variables={name: dataset.variables[name]}), ReadOptions()
    )
    return own.decode(())[0].round(3)
