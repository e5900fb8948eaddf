"""Logs or results as netCDF, following the CF conventions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.series import Flag, Floats, Series
from resources import VERSION

# UDUNITS has no dB, but CF lists it as a unit of its own.
_NAMES = {
    "level_db": "received beacon level",
    "reference_db": "clear-sky reference level",
    "excess_db": "excess attenuation; a lower bound during loss of lock",
    "clear_air_db": "attenuation by gases and cloud",
    "total_db": "total attenuation",
    "counts": "receiver output",
}
_MEANINGS = "receiver_alarm converter_end inside_event invalid reference_extrapolated noise_floor"
_MOST_SAMPLES = 10_000_000  # it is built in memory
_DETAILS = ("station", "satellite", "frequency_ghz", "pilot_subtracted", "simulated")
Part = tuple[Series, Mapping[str, Floats]]


def write_netcdf(path: Path, days: Iterable[Part], details: Mapping[str, str]) -> None:
    """Each day is a level and other columns, named as in the CSV files."""
    import scipy.io  # not at the top: the recorder imports this package, and must stay small

    parts, count = [], 0
    for part in days:
        parts.append(part)
        if (count := count + len(part[0])) > _MOST_SAMPLES:
            most = f"one netCDF file takes {_MOST_SAMPLES:,} samples"
            raise InputError(f"{most}; give a folder, for a file a day")
    with scipy.io.netcdf_file(path, "w", version=2) as file:
        general = {
            "Conventions": "CF-1.11",
            "title": "Satellite beacon record",
            "source": f"Fadewatch {VERSION}",
            "history": f"written by Fadewatch {VERSION}",
        }
        for name, text in (general | {k: details[k] for k in _DETAILS if k in details}).items():
            setattr(file, name, text.encode(errors="replace"))
        file.createDimension("time", count)

        def add(
            name: str,
            kind: str,
            pieces: Sequence[np.typing.NDArray[np.generic]],
            **attributes: object,
        ) -> None:
            variable = file.createVariable(name, kind, ("time",))
            variable[:] = np.concatenate(pieces)
            for key, value in attributes.items():
                setattr(variable, key, value)

        # Whole milliseconds are exact in a double, which fractions of seconds since 1970 are not.
        add(
            "time",
            "d",
            [_rising(np.concatenate([np.rint(level.time_s * 1000) for level, _ in parts]))],
            standard_name="time",
            long_name="time (UTC)",
            units_metadata="leap_seconds: none",
            axis="T",
            units="milliseconds since 1970-01-01 00:00:00",
            calendar="standard",
        )
        columns = [{"level_db": level.values, **others} for level, others in parts]
        for name in columns[0]:
            add(
                name,
                "d",
                [each[name] for each in columns],
                long_name=_NAMES[name],
                ancillary_variables="flags",
                units="1" if name == "counts" else "dB",
                _FillValue=np.float64("nan"),
            )
        masks = np.array([int(flag) for flag in Flag], np.int8)
        add(
            "flags",
            "b",
            [level.flags for level, _ in parts],
            long_name="sample flags",
            flag_masks=masks,
            flag_meanings=_MEANINGS,
        )


def _rising(time_ms: Floats) -> Floats:
    """CF lets no time repeat, so samples that share one follow each other by a millisecond."""
    places = np.arange(len(time_ms))
    return np.maximum.accumulate(time_ms - places) + places
