"""What a study takes from a station's profile: the site's facts and the channels."""

from __future__ import annotations

import warnings
from dataclasses import replace
from pathlib import Path

from processing.formats.logs.day_log import NAME_PATTERN
from processing.geometry.earth_station import SiteFacts
from processing.study.archive import with_archived
from processing.study.fields import StudyChannel
from processing.study.instruments import with_recorded_instruments
from processing.study.study import FOR_ONE_CHANNEL, Study
from station.settings.profile import Profile
from station.settings.profile_file import load_profile, with_maps


def at_station(study: Study, station: Path | None, *, channels: bool = True) -> Study:
    """At the station whose profile is named. With none, the user's own is only assumed.

    Unless one is named, a study keeps the station that it has, and a saved one its channels and
    its clear air.
    """
    study = with_archived(study) if channels else study
    if station is None and (study.station or (study.path and study.measures_clear_air)):
        return study
    channels = channels and bool(station or not study.path)
    profile = load_profile(station)
    facts = _facts(study, profile) if station else profile.facts(is_assumed=True)
    study = replace(study, station=facts)
    return with_channels(study, profile) if channels else study


def _facts(study: Study, profile: Profile) -> SiteFacts:
    """With the study's own look-up in the maps, if that is of the same place."""
    facts = replace(profile.facts(), maps=study.station.maps if study.station else None)
    # The study keeps the look-up, so the profile's file is left as it is.
    return facts if facts.maps else with_maps(replace(profile, path=None)).facts()


def with_channels(study: Study, profile: Profile) -> Study:
    """With the channels and instruments that have logs, if the study's are a station's folder."""
    study = with_recorded_instruments(study)
    if not study.record.logs or any(channel.column for channel in study.channels):
        turned = {each.name: each.signal.turned_deg for each in profile.channels}
        own = study.channels or (StudyChannel(**vars(each.signal)) for each in profile.channels)
        return replace(
            study,
            channels=tuple(replace(c, turned_deg=turned.get(c.name, c.turned_deg)) for c in own),
        )
    folder, *more = study.record.logs
    if more or not profile.channels:
        return study
    every = [StudyChannel(profile.channel_name, profile.satellite.frequency_ghz)]
    every += [StudyChannel(**vars(c.signal), logs=(folder / c.name,)) for c in profile.channels]
    logged = tuple(own for own in every if any((own.logs or [folder])[0].glob(NAME_PATTERN)))
    if logged[1:] and (single := [name for name in FOR_ONE_CHANNEL if study[name]]):
        warnings.warn(f"with `{single[0]}`, only the first channel is processed", stacklevel=2)
        return study
    return replace(study, channels=logged) if logged[1:] else study


def in_step(study: Study, profile: Profile, data: Path) -> Study:
    """A station's own study, with the profile's facts and channels as they are now.

    It goes over to the station's folder `data`, unless that would lose one of its logs.
    """
    logs = study.record.logs
    if logs[1:] or any(
        own.is_file() or any(not (data / log.name).exists() for log in own.glob("*.csv"))
        for own in logs
    ):
        if data not in logs:
            warnings.warn(f"{study.path} does not read the station's logs in {data}", stacklevel=2)
    else:
        study = replace(
            study.change(logs=data), channels=tuple(c for c in study.channels if c.column)
        )
    return with_channels(replace(study, station=_facts(study, profile)), profile)
