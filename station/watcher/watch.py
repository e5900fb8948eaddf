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
from dataclasses import asdict, replace
from pathlib import Path

from processing.beacon.automatic.reference import Curve
from processing.errors import InputError
from processing.formats.writing.atomic import write_atomically
from processing.sampling.envelope import Trace
from station.alarms import kinds
from station.alarms.kinds import AlarmKind
from station.live import published
from station.live.follower import LogFollower
from station.live.status import Fade, read_status
from station.settings.profile import Profile
from station.settings.profile_file import profile_from_values
from station.sight import CurrentSight, nominal_sight
from station.watcher import page
from station.watcher.clear_sky import REFIT_EVERY_S, ClearSkyWatch, Evidence, Work
from station.watcher.fade import REST_S, present_fade

Conditions = dict[AlarmKind, str]  # each with its detail, or empty if it does not hold
_LOOK_S, _SKY_EVERY_S = 1.0, 10.0
_PAGE_EVERY_S, _PAGE_WAIT_S = 60.0, 3.0
_EVIDENCE_EVERY_S = 5.0


class Watch:
    """The alarms of one channel. `fade` is what the last look made of its level."""

    def __init__(self, folder: Path, refit_every_s: float = REFIT_EVERY_S) -> None:
        self._folder, self._refit_every_s = folder, refit_every_s
        self._clear_sky, self._sight = ClearSkyWatch(), CurrentSight()
        self._expected: Curve | None = None
        self._evidence = Evidence()
        self._read_s = self._fitted_s = self._faded_s = self._peak_db = -math.inf
        self._peaking: Work | None = None
        self._fading = {kinds.FADE: False, kinds.DEEP_FADE: False}
        self.fade = Fade()

    def fades(
        self, level: Trace, profile: Profile, now_s: float, peaking: bool = False
    ) -> Conditions:
        """Without a locked sample it says nothing, and the alarms stay as they are."""
        evidence, limits = self._evidence_at(now_s, peaking), profile.alarms
        is_at_work = peaking or any(work.end_s > now_s for work in evidence.work)
        is_due = abs(now_s - self._fitted_s) >= self._refit_every_s
        if is_due and len(level.time_s) and not is_at_work:
            self._fitted_s = now_s
            self._expected = self._clear_sky.refit(level.time_s, level.values, evidence.events)
        self.fade = present_fade(level, self._expected, evidence, now_s, limits.fade_warning_db)
        if peaking:
            self.fade = Fade(None, "peaking")
        if (fade_db := self.fade.depth_db) is None:
            if not (peaking or self.fade.seconds_left):
                return {}
            self._fading = dict.fromkeys(self._fading, False)
            return dict.fromkeys(self._fading, "")

        thresholds = {kinds.FADE: limits.fade_warning_db, kinds.DEEP_FADE: limits.fade_critical_db}
        for kind, limit_db in thresholds.items():
            if self._fading[kind]:
                limit_db -= min(limits.fade_hysteresis_db, 0.75 * limit_db)
            self._fading[kind] = fade_db > limit_db
        if any(self._fading.values()):
            is_new = now_s - self._faded_s > limits.fade_clear_after_s
            self._faded_s, self._peak_db = now_s, max(fade_db, 0 if is_new else self._peak_db)
        detail = f"{self.fade.depth_text} under the clear-sky level"
        detail += f"\nits peak was {self._peak_db:.1f} dB"
        return {kind: detail if holds else "" for kind, holds in self._fading.items()}

    def _evidence_at(self, now_s: float, peaking: bool) -> Evidence:
        """Return the evidence, read again if it is old. A change in it calls for a new fit."""
        if abs(now_s - self._read_s) >= _EVIDENCE_EVERY_S:
            evidence, self._read_s = Evidence.of(self._folder, now_s), now_s
            if evidence != self._evidence:
                self._evidence, self._fitted_s = evidence, -math.inf
        if peaking:  # the console marks it too, but a script's request does not
            is_going_on = self._peaking and 0 <= now_s - self._peaking.end_s < REST_S
            start_s = self._peaking.start_s if self._peaking and is_going_on else now_s
            self._peaking = Work(start_s, now_s, "peaking")
        if not self._peaking or self._peaking.end_s > now_s:
            return self._evidence
        work = sorted([*self._evidence.work, self._peaking], key=lambda each: each.end_s)
        return replace(self._evidence, work=tuple(work))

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


def _write_page(folder: Path, profile: Profile, level: Trace, fade: Fade, now_s: float) -> None:
    content, other = (
        page.status_page(folder, profile, level, fade, now_s),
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


class _StatusPage:
    """The page is written each minute, and whenever its banners change.

    A thread of its own does that, since a share that has gone can block for ever.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._written_s = folder, -math.inf
        self._banners: object = None
        self._writing = threading.Thread()

    def renew(self, profile: Profile, level: Trace, fade: Fade) -> None:
        if not (self._folder / published.FILE_NAME).is_file() or self._writing.is_alive():
            return  # only the first channel has a page
        status, now_s = read_status(self._folder), time.time()
        alarms = [(own.kind.name, own.state) for own in status.alarms] if status else []
        banners = bool(fade.unwatched), alarms, status and status.running
        if banners != self._banners or abs(now_s - self._written_s) >= _PAGE_EVERY_S:
            self._banners, self._written_s = banners, now_s
            arguments = self._folder, profile, copy.deepcopy(level), fade, now_s
            self._writing = threading.Thread(target=_write_page, args=arguments, daemon=True)
            self._writing.start()

    def wait(self) -> None:
        if self._writing.is_alive():
            self._writing.join(_PAGE_WAIT_S)


def serve(folder: Path) -> None:
    """Take orders on standard input and report on standard output, a line of JSON each.

    It ends when its input does, so it cannot outlive the recorder.
    """
    # On Windows, loading a library waits for any read of standard input. So that is moved aside.
    heard = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    orders = [json.loads(heard.readline() or "null")]

    has_ended = threading.Event()

    def listen() -> None:
        for line in heard:
            orders[0] = json.loads(line)
        has_ended.set()

    if not orders[0]:
        return
    threading.Thread(target=listen, daemon=True).start()
    follower, watch, sky_s = LogFollower(folder), Watch(folder), -math.inf
    followed, sky, status_page = None, Conditions(), _StatusPage(folder)
    while True:
        if (order := orders[0]) is not followed:
            followed, profile, sky_s = order, profile_from_values(order["profile"]), -math.inf
        follower.catch_up(now_s := time.time())
        if abs(now_s - sky_s) >= _SKY_EVERY_S:
            sky, sky_s = watch.sky(profile, now_s), now_s
        conditions = sky | watch.fades(follower.buffer.trace(), profile, now_s, order["peaking"])
        named = {kind.name: detail for kind, detail in conditions.items()}
        print(json.dumps({"conditions": named, "fade": asdict(watch.fade)}), flush=True)
        status_page.renew(profile, follower.buffer.trace(), watch.fade)
        if has_ended.wait(_LOOK_S):
            break
    status_page.wait()
    status_page.renew(profile, follower.buffer.trace(), Fade(None, "the recorder has stopped"))
    status_page.wait()
