"""The station's health at a glance: its link, disk, clock, second copy and alerts."""

from __future__ import annotations

import shutil

from station.live.status import Status
from station.settings.profile import Profile

_BYTES_IN_GB = 1e9


def health(profile: Profile, status: Status | None, *, is_local: bool) -> dict[str, str]:
    """Return a few words on each part, by its name. Those that need attention begin with "!".

    Args:
        profile: The station's.
        status: Its recorder's; None if nothing is recorded.
        is_local: Whether the profile is this computer's. Another's does not publish its alerts.
    """
    parts = {"Link": _link(status), "Disk": _disk(profile), "Clock": _clock(status)}
    if is_local:
        parts |= {"Second copy": _second_copy(profile), "Alerts": _alerts(profile)}
    return parts


def _link(status: Status | None) -> str:
    if not status or status.answered_percent is None:
        return "No polls"
    return f"{status.answered_percent:.0f} % of recent polls answered"


def _disk(profile: Profile) -> str:
    try:
        return f"{shutil.disk_usage(profile.data_folder).free / _BYTES_IN_GB:,.1f} GB free"
    except OSError:
        return "! The data folder cannot be reached"


def _clock(status: Status | None) -> str:
    if not status or status.clock_synchronised is None:
        return "Not known"
    return "Synchronised" if status.clock_synchronised else "! Not synchronised"


def _second_copy(profile: Profile) -> str:
    return f"In {profile.mirror_folder}" if profile.mirror_folder else "Not set up"


def _alerts(profile: Profile) -> str:
    ways = []
    if profile.alerts.recipients:
        ways.append("e-mail")
    if profile.alerts.webhook_url:
        ways.append("webhook")
    return f"By {' and '.join(ways)}" if ways else "Not set up"
