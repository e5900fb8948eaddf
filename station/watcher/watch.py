"""The alarms that need models. A process of their own works them out, beside the recorder."""

from __future__ import annotations

import copy
import json
import logging
import math
import os
import sys
import threading
import time
from pathlib import Path

import numpy as np

from processing.beacon.automatic.reference import Curve
from processing.errors import InputError
from processing.formats.writing.atomic import write_atomically
from processing.sampling.envelope import Trace
from station.alarms import kinds
from station.alarms.kinds import AlarmKind
from station.live import published
from station.live.follower import LogFollower
from station.settings.profile import Profile
from station.settings.profile_file import profile_from_values
from station.sight import CurrentSight, nominal_sight
from station.watcher import page
from station.watcher.clear_sky import REFIT_EVERY_S, ClearSkyWatch, present_fade_db

Conditions = dict[AlarmKind, str]  # each with its detail, or empty if it does not hold
_LOOK_S, _SKY_EVERY_S = 1.0, 10.0
_SETTLING_S, _PAGE_EVERY_S = 120.0, 60.0


class Watch:
    def __init__(self, folder: Path, refit_every_s: float = REFIT_EVERY_S) -> None:
        self._clear_sky, self._refit_every_s = ClearSkyWatch(folder), refit_every_s
        self._expected: Curve | None = None
        self._fitted_s = self._peaked_s = self._faded_s = self._peak_db = -math.inf
        self._fading = {kinds.FADE: False, kinds.DEEP_FADE: False}
        self._sight = CurrentSight()
        self.fade_db: float | None = None

    def fades(
        self, level: Trace, profile: Profile, now_s: float, peaking: bool = False
    ) -> Conditions:
        """Without a locked sample it says nothing, and the alarms stay as they are."""
        if peaking:
            self._peaked_s, self._fitted_s = now_s, -math.inf
        if 0 <= now_s - self._peaked_s < _SETTLING_S:
            self._fading = dict.fromkeys(self._fading, False)
            return dict.fromkeys(self._fading, "")
        if not len(level.time_s) or np.isnan(level.values[-1]):
            return {}
        if abs(now_s - self._fitted_s) >= self._refit_every_s:
            self._fitted_s = now_s
            self._expected = self._clear_sky.refit(level.time_s, level.values)
        self.fade_db = present_fade_db(self._expected, level)
        fade_db, limits = self.fade_db or 0.0, profile.alarms
        thresholds = {kinds.FADE: limits.fade_warning_db, kinds.DEEP_FADE: limits.fade_critical_db}
        for kind, limit_db in thresholds.items():
            if self._fading[kind]:
                limit_db -= min(limits.fade_hysteresis_db, 0.75 * limit_db)
            self._fading[kind] = fade_db > limit_db
        if any(self._fading.values()):
            is_new = now_s - self._faded_s > limits.fade_clear_after_s
            self._faded_s, self._peak_db = now_s, max(fade_db, 0 if is_new else self._peak_db)
        detail = f"{fade_db:.1f} dB under the clear-sky level\nits peak was {self._peak_db:.1f} dB"
        return {kind: detail if holds else "" for kind, holds in self._fading.items()}

    def sky(self, profile: Profile, now_s: float) -> Conditions:
        if profile.is_assumed and not profile.simulated:  # nobody knows where the dish looks
            return {kinds.SUN: "", kinds.EPHEMERIS_STALE: ""}
        sight = self._sight.of(profile)
        stale = self._sight.problem or sight.complaint(now_s)
        try:
            sun_deg = sight.sun_separation_deg(now_s)
        except InputError as error:
            sun_deg, stale = nominal_sight(profile).sun_separation_deg(now_s), stale or str(error)
        is_near = sun_deg < profile.alarms.sun_within_deg
        sun = f"{sun_deg:.1f}° from the satellite" if is_near else ""
        return {kinds.SUN: sun, kinds.EPHEMERIS_STALE: stale}


def _write_page(
    folder: Path, profile: Profile, level: Trace, fade_db: float | None, now_s: float
) -> None:
    content, other = (
        page.status_page(folder, profile, level, fade_db, now_s),
        profile.recording.page_folder,
    )
    for own in [folder, *[profile.beside(other)] * bool(other.strip())]:
        try:
            own.mkdir(exist_ok=True)
            write_atomically(own / page.FILE_NAME, content, durable=False)
        except OSError as error:
            logging.getLogger("fadewatch.watcher").warning(
                "The status page was not written: %s", error
            )


def serve(folder: Path) -> None:
    """Take orders on standard input and report on standard output, a line of JSON each.

    It ends when its input does, so it cannot outlive the recorder.
    """
    # On Windows, loading a library waits for any read of standard input. So that is moved aside.
    heard = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    orders = [json.loads(heard.readline() or "null")]

    def listen() -> None:
        for line in heard:
            orders[0] = json.loads(line)
        orders[0] = None

    threading.Thread(target=listen, daemon=True).start()
    follower, watch, sky_s = LogFollower(folder), Watch(folder), -math.inf
    followed, sky = None, Conditions()
    page_s, writing = -math.inf, threading.Thread()
    while order := orders[0]:
        if order is not followed:
            followed, profile, sky_s = order, profile_from_values(order["profile"]), -math.inf
        follower.catch_up(now_s := time.time())
        if abs(now_s - sky_s) >= _SKY_EVERY_S:
            sky, sky_s = watch.sky(profile, now_s), now_s
        conditions = sky | watch.fades(follower.buffer.trace(), profile, now_s, order["peaking"])
        print(json.dumps({kind.name: detail for kind, detail in conditions.items()}), flush=True)
        is_first = (folder / published.FILE_NAME).is_file()
        if is_first and abs(now_s - page_s) >= _PAGE_EVERY_S and not writing.is_alive():
            level = copy.deepcopy(follower.buffer.trace())
            arguments, page_s = (folder, profile, level, watch.fade_db, now_s), now_s
            # A share that has gone can block for ever.
            (writing := threading.Thread(target=_write_page, args=arguments, daemon=True)).start()
        time.sleep(_LOOK_S)
