"""From the user's choices, or the profile, to a station's channels and the run of each."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from processing.campaign import Analysis, EventSettings, Recipe, RulerMethod
from processing.campaign.run import Run
from processing.campaign.sharing import sharing_events
from processing.errors import InputError, excerpt
from processing.formats.logs.day_log import NAME_PATTERN
from processing.parameters import SettingError
from processing.workers import Workers
from station.settings.channel import Signal
from station.settings.profile import Profile


@dataclass(frozen=True)
class Source:
    """Where a channel's samples are."""

    signal: Signal
    paths: Sequence[Path]
    column: str | None = None

    @property
    def details(self) -> dict[str, str]:
        signal = self.signal
        own = {"frequency_ghz": f"{signal.frequency_ghz:g}", "polarisation": signal.polarisation}
        return {"channel": signal.name} | own


def of_columns(
    paths: Sequence[Path], beacons: Sequence[str], crossed: Sequence[str]
) -> list[Source]:
    """From `NAME=COLUMN@GHZ` and `NAME=COLUMN`."""
    sources: dict[str, Source] = {}

    def add(flag: str, column: str, name: str, frequency_ghz: float, polarisation: str) -> None:
        try:
            signal = Signal(name, frequency_ghz, polarisation)
        except SettingError as error:
            raise InputError(f"{flag}: the {error}") from None
        if name.lower() in map(str.lower, sources):
            raise InputError(f"{flag}: two channels are called {name}")
        sources[name] = Source(signal, paths, column)

    for text in beacons:
        if not (match := re.fullmatch(r"(?i)([^=]+)=(.+)@ ?(\d+(?:\.\d*)?)(?: ?GHz)?", text)):
            raise InputError(
                f"--beacon takes NAME=COLUMN@GHZ, as in Ka=ch1@19.701, not {excerpt(text)}"
            )
        add("--beacon", match[2], match[1], float(match[3]), "co-polar")
    named = sorted(sources, key=len, reverse=True)
    for text in crossed:
        name, _, column = text.partition("=")
        owners = [own for own in named if name.lower().startswith(own.lower())] or named * (
            len(named) == 1
        )
        if not (column and owners):
            raise InputError(
                "--cross-polar takes NAME=COLUMN, where NAME is that of its --beacon or begins "
                f"with it, not {excerpt(text)}"
            )
        own = f"{owners[0]}-cross" if name.lower() == owners[0].lower() else name
        add("--cross-polar", column, own, sources[owners[0]].signal.frequency_ghz, "cross-polar")
    return list(sources.values())


def of_profile(profile: Profile, paths: Sequence[Path] = ()) -> list[Source]:
    """Those that have logs, if the paths are none or a station's folder; else none."""
    if not profile.channels or paths[1:]:
        return []
    folder = paths[0] if paths else profile.data_folder
    first = Signal(profile.channel_name, profile.satellite.frequency_ghz)
    every = [
        Source(first, [folder]),
        *(Source(c.signal, [folder / c.name]) for c in profile.channels),
    ]
    logged = [source for source in every if any(source.paths[0].glob(NAME_PATTERN))]
    return logged if logged[1:] else []


def runs_together(
    opened: Mapping[str, tuple[Analysis, Recipe]], span_s: tuple[float, float], workers: Workers
) -> dict[str, Run]:
    """A cross-polar level rises in rain, so it is not searched: its beacon's events are bridged."""
    crossed = [name for name, (own, _) in opened.items() if is_cross_polar(own.campaign.details())]
    beacons = {name: own for name, (own, _) in opened.items() if name not in crossed}
    shared = sharing_events(beacons, span_s, workers)
    runs = {name: Run(analysis, opened[name][1]) for name, analysis in shared.items()}
    for name in crossed:
        analysis, recipe = opened[name]
        own_ghz = analysis.campaign.frequency_ghz
        beacon = next((a for a in shared.values() if a.campaign.frequency_ghz == own_ghz), None)
        if beacon:
            beacon.found(*span_s, workers)
        events = {*analysis.marked, *(beacon.events(*span_s) if beacon else ())}
        marked = sorted(
            (replace(e, peak_db=None) for e in events), key=lambda e: (e.start_s, e.end_s, e.kind)
        )
        bridged = analysis.changed(marked, EventSettings(find_events=False))
        runs[name] = Run(bridged, Recipe(_CrossPolarRuler(), None, recipe.scintillation))
    return {name: runs[name] for name in opened}


@dataclass(frozen=True)
class _CrossPolarRuler(RulerMethod):
    follows_unmarked_fades = False


def is_cross_polar(details: Mapping[str, str]) -> bool:
    return details.get("polarisation") == "cross-polar"
