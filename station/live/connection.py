"""Checks on a profile's receiver and folder, made before it is saved."""

from __future__ import annotations

import dataclasses
import tempfile

from processing.errors import InputError
from processing.formats.logs import day_log
from station.receivers.b150 import Reply
from station.receivers.link import try_link
from station.settings import folders
from station.settings.profile import Profile


def check_connection(profile: Profile) -> tuple[Reply, str]:
    """The receiver's reply, and what it means in words."""
    reply = try_link(profile.receiver)
    who = "A simulated B150" if reply.simulated else "The B150"
    if reply.alarm:
        return reply, f"{who} answers, and is in alarm: the carrier is not locked."
    level_db = profile.calibration.level_db(float(reply.counts))
    return reply, f"{who} answers: locked, {level_db:.2f} dB."


def ready_to_record(profile: Profile, reply: Reply | None) -> Profile:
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
