"""A radiometer's brightness temperatures."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.meteo.rain_columns import raining
from processing.formats.meteo.weather import Weather
from processing.formats.text.timed_table import TimedTable
from processing.read_report import ColumnRole, ReadReport
from processing.series import Bools, Floats

_CHANNEL = re.compile(
    r"(?P<before>.*?)(?P<whole>\d{1,3})(?:[.,_p](?P<fraction>\d+))?(?P<after>\D*)", re.IGNORECASE
)
_SAYS_TB = re.compile(
    r"(?<![a-z])(tb?|ch|channel|f|freq|k)(?![a-z])|bright|ghz|tb_?sky", re.IGNORECASE
)
_SAYS_OTHER = re.compile(r"att|db|tau|opac|tmr|std|sigma|err|flag|qc|\dm\b", re.IGNORECASE)
_SKY_GHZ = {23.0: 23.8, 31.0: 31.4}  # TbSky23 and TbSky31 leave the fraction out
_ELEVATION = r"^(el|ele|elev)(act|ang|angle|deg)?\b|elevation|^act ?el\b"


@dataclass(frozen=True, eq=False)
class Brightness:
    time_s: Floats
    frequencies_ghz: Floats
    tb_k: Floats  # a row a reading, a column a channel; NaN for none
    elevation_deg: Floats
    rain: Bools  # by the instrument's own sensor
    paths: tuple[Path, ...] = ()
    weather: Weather | None = None  # by its own sensors
    simulated: bool = False
    understood: tuple[ReadReport, ...] = ()

    @classmethod
    def joined(cls, parts: Sequence[Brightness], weather: Weather | None) -> Brightness:
        """In time order, each time once, with the channels that have any possible reading."""
        frequencies_ghz = np.unique(np.concatenate([p.frequencies_ghz.round(3) for p in parts]))
        blocks = [np.full((len(part.time_s), len(frequencies_ghz)), np.nan) for part in parts]
        for block, part in zip(blocks, parts, strict=True):
            block[:, np.searchsorted(frequencies_ghz, part.frequencies_ghz.round(3))] = part.tb_k
        time_s, rows = np.unique(np.concatenate([p.time_s for p in parts]), return_index=True)
        tb_k = np.concatenate(blocks)[rows]
        tb_k[~((tb_k > 0) & (tb_k < 335))] = np.nan
        if not (used := np.isfinite(tb_k).any(axis=0)).any():
            raise InputError(
                "no brightness temperature lies between 0 and 335 K", parts[0].paths[0]
            )
        return cls(
            time_s,
            frequencies_ghz[used],
            tb_k[:, used],
            np.concatenate([part.elevation_deg for part in parts])[rows],
            np.concatenate([part.rain for part in parts])[rows],
            tuple(path for part in parts for path in part.paths),
            weather,
            any(part.simulated for part in parts),
            tuple(each for part in (*parts, weather) if part for each in part.understood),
        )


def frequency_in(name: str) -> float | None:
    """From a column's name, such as `23.8`, `Tb_31p4` or `Ch 23.834 GHz`."""
    match = _CHANNEL.fullmatch(name.strip())
    if not match or _SAYS_OTHER.search(name):
        return None
    words = f"{match['before']} {match['after']}"
    frequency_ghz = float(f"{match['whole']}.{match['fraction'] or 0}")
    if "sky" in words.lower() and not match["fraction"]:
        frequency_ghz = _SKY_GHZ.get(frequency_ghz, frequency_ghz)
    is_named = not words.strip() or _SAYS_TB.search(words)
    is_count = frequency_ghz < 10 and "ghz" not in words.lower()  # as in Tb1, Tb2
    return frequency_ghz if is_named and frequency_ghz >= 1 and not is_count else None


def brightness_in(table: TimedTable) -> Iterator[Brightness | InputError]:
    """Nothing, if no column is named for a frequency. Without an elevation, it is the zenith."""
    channels = {i: f for i, name in enumerate(table.names) if (f := frequency_in(name))}
    if not channels:
        return
    angle, elevation_deg, pointing = _elevation(table)
    rain, sensors = raining(table)
    taken = (
        ColumnRole(f"brightness at {f:g} GHz", table.label(i), "K") for i, f in channels.items()
    )
    yield from table.problems_in(*channels, angle)
    yield Brightness(
        table.time_s,
        np.array(list(channels.values())),
        np.array([table.column(index) for index in channels]).T,
        elevation_deg,
        rain,
        (table.path,),
        simulated="# simulated: yes" in table.title,
        understood=(table.understood("radiometer", *taken, pointing, *sensors),),
    )


def _elevation(table: TimedTable) -> tuple[int | None, Floats, ColumnRole]:
    index = table.named(_ELEVATION, r"station|site|\bm$|\bir\b|infrared|\bqc\b|\b(sun|solar)\b")
    if from_zenith := index is None:
        index = table.named(r"zenith (angle|deg)|^(za|zenith)$", r"\b(sun|solar)\b")
    if index is None:
        if (angle := table.named(r"\bang", r"\baz|\b(ir|sun|solar)\b")) is not None:
            cause = f"rename {table.names[angle]} to elevation or zenith_angle, whichever it is"
            raise InputError(cause, table.path)
        return None, np.full(len(table.time_s), 90.0), ColumnRole("elevation", "none", "the zenith")
    in_radians = re.search(r"\brad(ians?)?\b", table.with_unit(index))
    angle_deg = np.degrees(table.column(index)) if in_radians else table.column(index)
    elevation_deg = 90 - angle_deg if from_zenith else angle_deg
    if not (possible := np.abs(elevation_deg - 90) <= 90).any():
        cause = f"{table.label(index)} holds no elevation from 0° to 180°; rename it if it is none"
        raise InputError(cause, table.path)
    unit = ("rad" if in_radians else "°") + (" from the zenith" if from_zenith else "")
    taken = ColumnRole("elevation", table.label(index), unit)
    return index, np.where(possible, elevation_deg, np.nan), taken
