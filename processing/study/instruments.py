"""Read a study's other instruments, and give the link and the sources of its clear air."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from processing.atmosphere.ascents import Ascent, compute_ascents
from processing.atmosphere.climate import Climate
from processing.atmosphere.sources import Sources
from processing.atmosphere.water import FREEZING_K
from processing.errors import InputError
from processing.formats import instrument_log
from processing.formats.meteo.gauge import Gauge
from processing.formats.meteo.gauge_files import read_gauge
from processing.formats.meteo.gnss import read_gnss
from processing.formats.meteo.precipitation import liquid_rate_mm_h
from processing.formats.meteo.reader import read_radiometer, read_weather
from processing.formats.meteo.weather import Weather
from processing.formats.soundings.reader import read_soundings
from processing.formats.soundings.sounding import Sounding
from processing.formats.soundings.stations import succession
from processing.formats.text.collecting import one_error
from processing.formats.text.options import ReadOptions
from processing.formats.text.selection import unused
from processing.geometry.link import Link
from processing.geometry.look_angles import Observer
from processing.read_report import ReadReport
from processing.study.study import Study
from processing.workers import Progress, unwatched


@dataclass(frozen=True, eq=False)
class Instrument:
    """What was read from the files of one instrument."""

    content: Any = None  # as its reader gives it
    understood: Sequence[ReadReport] = ()
    warnings: Sequence[str] = ()


def with_recorded_instruments(study: Study) -> Study:
    """With the gauge and the weather that were recorded beside its logs, unless it names others."""
    if len(logs := study.record.logs) != 1 or not logs[0].is_dir():
        return study
    found = instrument_log.instrument_logs(logs[0])
    gauges = [path for path, has in found.items() if instrument_log.RAIN in has]
    gauges.sort(key=lambda path: instrument_log.CODE not in found[path])
    weather = [path for path, has in found.items() if set(instrument_log.WEATHER[:2]) <= set(has)]
    if gauges and not study["gauge"]:
        study = study.change(gauge=gauges[0])
    is_wanted = weather and not (study["weather"] or study["clear_air_db"])
    return study.change(weather=weather[0]) if is_wanted else study


def _recorded(kind: str, folder: Path) -> Instrument:
    readings, bad = instrument_log.read_readings(folder)
    time_s, rain, code, celsius, humidity, pressure = readings.values()
    warnings = [f"{folder}: {bad} lines cannot be read, and were left out"] * bool(bad)
    if kind == "weather":
        part = Weather(time_s, celsius + FREEZING_K, humidity / 100, pressure, rain > 0, (folder,))
        return Instrument(Weather.joined([part]), (), warnings)
    rain = liquid_rate_mm_h(rain, code, is_liquid=True)
    known = np.isfinite(rain)
    gauge = Gauge(time_s[known], rain[known], (), folder, (), code[known])
    return Instrument(gauge.by_minute() if known.sum() > 1 else None, (), warnings)


def read_instrument(
    kind: str,
    paths: Sequence[Path],
    options: ReadOptions,
    site: Observer | None,
    progress: Progress = unwatched,
) -> Instrument:
    """Of one of `INSTRUMENTS`. A model's grid, or a GNSS network, is read nearest `site`."""
    if not paths:
        return Instrument()
    if (
        kind in ("gauge", "weather")
        and not paths[1:]
        and instrument_log.is_instrument_log(paths[0])
    ):
        return _recorded(kind, paths[0])
    if kind == "gauge":
        gauge = read_gauge(paths, options, progress)
        return Instrument(gauge.by_minute(), gauge.understood, gauge.warnings)
    if kind == "soundings":
        soundings, problems = read_soundings(paths, options=options, site=site, progress=progress)
        distinct = dict.fromkeys(each for sounding in soundings for each in sounding.understood)
        return Instrument(soundings, list(distinct), list(map(str, problems)))
    if kind == "gnss":
        gnss, problems = read_gnss(paths, options, site, progress)
        return Instrument(gnss, gnss.understood, list(map(str, problems)))
    found, problems = (read_weather if kind == "weather" else read_radiometer)(
        paths, options, progress
    )
    return Instrument(found, found.understood, list(map(str, problems)))


def link_of(study: Study, logged_ghz: float | None = None) -> Link | None:
    """The study's own values come first, then the logs', then the station's. None if unknown."""
    typed, station = study.clear_air, study.station
    frequency_ghz = typed.frequency_ghz or logged_ghz or (station and station.link.frequency_ghz)
    elevation_deg = typed.elevation_deg
    if elevation_deg is None and station:
        elevation_deg = station.elevation_deg
    return (
        Link(frequency_ghz, elevation_deg) if frequency_ghz and elevation_deg is not None else None
    )


def sources_of(study: Study, read: Mapping[str, Instrument], link: Link) -> Sources:
    station, own = study.station, study.clear_air
    has_climate = own.climate and station and station.atmosphere.has_climate
    return Sources(
        link,
        of_station(read["soundings"].content or [], study.instruments.wmo),
        read["radiometer"].content,
        read["weather"].content,
        Climate.named(station.atmosphere.climate) if station and has_climate else None,
        own.channels_ghz,
        own.surface_model,
        read["gnss"].content,
        station.observer if station else None,
        own.gnss_altitude_m,
    )


def of_station(soundings: list[Sounding], wmo: str | None, mixing: bool = True) -> list[Sounding]:
    """Those that name no station are kept."""
    kept = [
        s for s in soundings if not wmo or s.station[-5:] in ("", *succession(wmo[-5:].zfill(5)))
    ]
    if soundings and not kept:
        raise InputError(f"no ascent is from station {wmo}")
    unnamed = sum(not s.station for s in kept)
    if unnamed and (wmo or (mixing and unnamed < len(kept))):
        text = f"{unnamed} ascents name no station, and are taken to be from the same as the rest"
        warnings.warn(text, stacklevel=2)
    return kept


def ascents_of(
    study: Study, progress: Progress = unwatched, mixing: bool = True
) -> tuple[list[Ascent], Link, list[InputError]]:
    """All the ascents in the time of a study that has a station, and what went wrong."""
    link, reading = link_of(study), study.reading_of("soundings")
    assert link
    assert study.station
    soundings, problems = read_soundings(
        study.instruments.soundings,
        study.record.span_s(),
        progress,
        reading,
        study.station.observer,
    )
    understood = {each for sounding in soundings for each in sounding.understood}
    problems += map(InputError, unused(reading.select, understood))
    ascents, refusals = compute_ascents(of_station(soundings, study["wmo"], mixing), link, progress)
    if not ascents:
        raise one_error([*refusals, *problems], "no ascent can be used")
    return ascents, link, problems + refusals
