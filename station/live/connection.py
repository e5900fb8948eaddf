"""Checks on a profile's receiver and folder, made before it is saved."""

from __future__ import annotations

import dataclasses
import tempfile

from processing.errors import InputError
from processing.formats.logs import day_log
from resources import folders
from station.receivers.link import Reading, try_link
from station.settings.profile import Profile


def check_connection(profile: Profile) -> tuple[Reading, str]:
    """The receiver's reply, and what it means in words."""
    reply = try_link(profile.receiver)
    name = "B150" if profile.receiver.driver == "b150" else "receiver"
    who = f"A simulated {name}" if reply.simulated else f"The {name}"
    if reply.alarm:
        return reply, f"{who} answers, and is in alarm: the carrier is not locked."
    if reply.counts is None:
        return reply, f"{who} answers: {reply.level_db:.2f} dB."
    level_db = profile.calibration.level_db(float(reply.counts))
    return reply, f"{who} answers: locked, {level_db:.2f} dB."


def ready_to_record(profile: Profile, reply: Reading | None) -> Profile:
    """`profile`, with a folder of its own for a simulator. Raises if the folder will not do."""
    simulated = profile.simulated or (reply.simulated if reply else None)
    if simulated and not profile.recording.data_folder:
        aside = dataclasses.replace(
            profile.recording, data_folder=str(folders.data_folder() / "simulated")
        )
        profile = dataclasses.replace(profile, recording=aside)
    folder = profile.data_folder
    folder.mkdir(parents=True, exist_ok=True)
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot write here: {error.strerror}", folder) from error
    if simulated is not None:
        day_log.refuse_mixing(folder, day_log.holds_simulated(folder), simulated)
    return profile
