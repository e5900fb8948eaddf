"""The recorder: a poller and a writer on threads of their own, and the housekeeping."""

from __future__ import annotations

import dataclasses
import logging
import math
import os
import shutil
import socket
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from processing.errors import InputError
from processing.formats import logbook
from processing.formats.logs import day_log
from processing.formats.text import marks
from processing.series import Flag
from resources import VERSION, folders
from station.alarms import kinds
from station.alarms.board import Alarm, AlarmBoard, Change, State
from station.alarms.history import append_changes
from station.alerts.alerter import Alerter
from station.clock import Clock
from station.live import requests
from station.live.folder_lock import FolderLock
from station.live.published import publish
from station.live.status import Fade, Sample, Status, read_status, write_status
from station.receivers.link import Reading, check_port, in_effect
from station.receivers.receiver import Receiver
from station.recorder.day_files import Entry
from station.recorder.instruments import Instruments
from station.recorder.poller import Poller
from station.recorder.scheduled_tasks import ScheduledTasks
from station.recorder.spool import rescue
from station.recorder.watcher_link import WatcherLink
from station.recorder.writer import Writer
from station.recorder.wrong_start import WrongStart
from station.settings.profile import Profile
from station.simulator.server import demonstration_port

_log = logging.getLogger("fadewatch.recorder")
_TICK_S = 0.25
_TICKS_PER_STATUS = 4
_TICKS_PER_SYNC = 8
_POLLER_WAIT_S = 3.0
_LONGEST_PEAK_S = 3600.0
_HELD_CHANGES = 10_000


class Recorder:
    """Reads the receiver and writes day logs, until it is stopped.

    Args:
        profile: The receiver, its calibration and the alarm limits.
        folder: For the logs; made if it is missing. Only one recorder can write there at a time.
        reload: Reads the profile again when that is requested. Without it the request is refused.
        clock: In place of the computer's own.
        watched: Start a second process, which adds the fade, Sun and ephemeris alarms.
    """

    def __init__(
        self,
        profile: Profile,
        folder: Path,
        reload: Callable[[], Profile] | None = None,
        clock: Clock | None = None,
        *,
        watched: bool = False,
    ) -> None:
        self._profile, self._folder, self._reload = profile, folder, reload
        self._clock = clock or Clock()
        self._board = AlarmBoard(self._clock)
        self._changes: deque[Change] = deque(maxlen=_HELD_CHANGES)
        self._started_s = self._clock.utc_s()
        self._stop_asked = False
        self._problem = ""
        self._failure: BaseException | None = None
        self._simulated: bool | None = None
        self._details: tuple[Profile | None, Mapping[str, object]] = None, {}
        self._last_sample: Sample | None = None
        self._noted: Sample | None = None
        self._simulator_port = ""
        self._watched, self._peaking_until_s, self._disk_low = watched, -math.inf, False
        self._watcher: WatcherLink | None = None
        self._board.use_limits(profile.alarms)
        self._instruments = Instruments(folder, self._board, self._clock)
        self._published: Profile | None = None
        self._holds = logbook.Holds()

    @property
    def profile(self) -> Profile:
        """As it is now, after any request to read it again."""
        return self._profile

    def stop(self) -> None:
        """Ask it to finish. Safe from a signal handler or another thread."""
        self._stop_asked = True

    def run(self, duration_s: float = math.inf) -> int:
        """Record for that many seconds or until `stop`, and return the number of samples taken."""
        with ExitStack() as stack:
            if self._profile.simulated:
                self._simulator_port = stack.enter_context(
                    demonstration_port(self._folder, self._profile)
                )
            receiver = self._receiver(self._profile)
            self._folder.mkdir(parents=True, exist_ok=True)
            lock = FolderLock(self._folder)
            lock.acquire()
            stack.callback(lock.release)
            self._simulated = day_log.holds_simulated(self._folder)
            requests.take_requests(self._folder)  # these were meant for an earlier recorder
            self._alerter = Alerter(self._folder, self._profile, self._clock)
            stack.callback(self._alerter.close)
            self._take_over(earlier := read_status(self._folder))
            self._start = WrongStart(self._started_s, earlier.heartbeat_s if earlier else 0)
            self._writer = Writer(self._folder)
            if self._simulated is None and self._writer.recovered:
                self._simulated = self._writer.recovered.get("simulated") == "yes"
            self._poller = Poller(receiver, self._board, self._clock, self._record, self._note_step)
            self._tasks = ScheduledTasks(self._folder, self._board, self._profile, self._clock)
            stack.callback(self._tasks.close)
            polling = threading.Thread(target=self._poll, args=[duration_s], daemon=True)
            polling.start()
            stack.callback(self._instruments.close)
            self._note(
                logbook.RESTART, f"Fadewatch {VERSION} began to record on {socket.gethostname()}."
            )
            if self._watched:
                self._watcher = WatcherLink(self._folder, self._board, self._profile)
                stack.callback(self._watcher.close)
            try:
                self._keep_house(polling, lock)
            finally:
                self._poller.stop()
                polling.join(_POLLER_WAIT_S + receiver.reply_timeout_s)
                self._note_wrong_start()
                self._rescue(self._writer.close())
                how = "after a fault" if self._failure else "in good order"
                self._note(logbook.RESTART, f"Recording was stopped {how}.")
                self._report(running=False)
        if self._failure:
            raise self._failure
        return self._poller.counts.good

    def _receiver(self, profile: Profile) -> Receiver:
        port = self._simulator_port if profile.simulated else profile.receiver.port
        rate_hz = profile.receiver.fastest_hz if self._peaking else profile.receiver.rate_hz
        check_port(receiver := dataclasses.replace(profile.receiver, port=port, rate_hz=rate_hz))
        return in_effect(receiver)

    @property
    def _station_folder(self) -> Path:
        return self._folder.parent if self._profile.signal else self._folder

    @property
    def _peaking(self) -> bool:
        return self._clock.steady_s() < self._peaking_until_s

    def _poll(self, duration_s: float) -> None:
        try:
            self._poller.run(duration_s)
        except Exception as error:
            self._failure, self._problem = error, str(error)

    def _record(self, reading: Reading) -> None:
        day_log.refuse_mixing(self._folder, self._simulated, reading.simulated)
        self._simulated, profile, counts = reading.simulated, self._profile, reading.counts
        if self._details[0] is not profile:
            self._details = profile, profile.log_details(reading.simulated)
        flags = Flag.ALARM if reading.alarm else Flag(0)
        flags |= Flag.CONVERTER_END if reading.is_clipped else Flag(0)
        level_db = (
            reading.level_db if counts is None else profile.calibration.level_db(float(counts))
        )
        assert level_db is not None
        self._last_sample = Sample(reading.time_s, counts, level_db, int(flags))
        row = day_log.row(reading.time_s, counts, level_db, flags)
        self._writer.submit(Entry(reading.time_s, row, self._details[1]))
        self._start.note_row(reading.time_s)
        self._board.observe(kinds.CONVERTER_END, flags == Flag.CONVERTER_END, f"{counts} counts")

    def _note_step(self, step_s: float) -> None:
        self._start.note_step(step_s, self._clock.steady_s())
        self._tasks.check_clock_soon()
        if self._details[0]:
            note = marks.comment(f"clock_step_s: {step_s:+.3f}").encode()
            self._writer.submit(Entry(self._clock.utc_s(), note, self._details[1]))

    def _keep_house(self, polling: threading.Thread, lock: FolderLock) -> None:
        tick = 0
        while polling.is_alive() and not self._stop_asked:
            if not self._writer.alive:
                raise RuntimeError("the thread that writes the logs has died")
            taken = requests.take_requests(self._folder)
            for request in taken:
                self._carry_out(request)
            writer = self._writer
            detail = f"{writer.failure}; {writer.held_rows} rows are held in memory"
            detail += f", {writer.dropped_rows} were lost" if writer.dropped_rows else ""
            self._board.observe(kinds.WRITE_FAILED, bool(writer.failure), detail)
            if math.isfinite(self._peaking_until_s) and not self._peaking:
                self._poller.receiver = self._receiver(self._profile)
                self._peaking_until_s = -math.inf
            if self._watcher:
                self._watcher.tell(self._profile, self._peaking)
            self._tasks.tell(self._profile)
            self._instruments.tell(self._profile)
            self._note_wrong_start()
            if tick % _TICKS_PER_STATUS == 0:
                self._publish()
                self._holds = logbook.Holds.at(self._station_folder, self._clock.utc_s())
            self._alert()
            if taken or tick % _TICKS_PER_STATUS == 0:
                self._report(running=True)
            if tick % _TICKS_PER_SYNC == 0:
                writer.sync()
                lock.renew()
                self._check_disk()
            tick += 1
            time.sleep(_TICK_S)

    def _publish(self) -> None:
        if self._published is not self._profile and not self._profile.signal:
            with suppress(OSError):
                publish(self._folder, self._profile)
                self._published = self._profile

    def _note(self, kind: str, text: str) -> None:
        """In the logbook. A further channel's restart is the first's."""
        now_s, signal = self._clock.utc_s(), self._profile.signal
        if not (signal and kind == logbook.RESTART):
            entry = logbook.Entry(
                now_s, now_s, kind, "recorder", f"{signal.name}: {text}" if signal else text
            )
            with suppress(OSError, InputError):
                logbook.add_entry(self._station_folder, entry, now_s)

    def _note_wrong_start(self) -> None:
        now = self._clock.steady_s(), self._clock.utc_s()
        for time_s, note in self._start.notes(self._tasks.clock_synchronised, *now):
            self._writer.submit(Entry(time_s, note, self._details[1]))

    def _alert(self) -> None:
        if (sample := self._last_sample) and not sample.flags and sample is not self._noted:
            self._alerter.incidents.note_level(self._clock.steady_s(), sample.level_db)
            self._noted = sample
        alarms, prefix = self._board.alarms(), f"{s.name}/" if (s := self._profile.signal) else ""
        self._alerter.incidents.held = {
            a.kind for a in alarms if self._holds.of(prefix + a.kind.name)
        }
        self._alerter.look(alarms, self._profile, self._tasks.warnings)
        refusals = "; ".join(self._alerter.refusals)
        self._board.observe(kinds.ALERTS_REFUSED, bool(refusals), refusals)

    def _check_disk(self) -> None:
        with suppress(OSError):
            free_mb = shutil.disk_usage(self._folder).free / 1e6
            hysteresis = 1.2 if self._disk_low else 1
            self._disk_low = free_mb < self._profile.alarms.disk_low_mb * hysteresis
            self._board.observe(kinds.DISK_LOW, self._disk_low, f"{free_mb:.0f} MB are free")

    def _carry_out(self, request: requests.Request) -> None:
        profile = self._profile
        try:
            if request.verb == requests.STOP:
                self.stop()
            elif request.verb == requests.ACKNOWLEDGE:
                self._board.acknowledge(request.argument)
            elif request.verb == requests.RATE:
                receiver = dataclasses.replace(profile.receiver, rate_hz=float(request.argument))
                profile = dataclasses.replace(profile, receiver=receiver)
            elif request.verb == requests.PEAK:
                lease_s = min(_LONGEST_PEAK_S, float(request.argument))
                self._peaking_until_s = self._clock.steady_s() + lease_s
            elif request.verb == requests.RELOAD and self._reload:
                profile = self._reload()
                self._board.use_limits(profile.alarms)
            else:
                raise InputError("there is no such request")
            self._poller.receiver = self._receiver(profile)
            self._note_calibration(vars(self._profile.calibration), vars(profile.calibration))
            self._profile = profile
            self._problem = ""
        except ValueError as error:
            self._problem = f"refused to {request.verb} {request.argument}".strip() + f": {error}"
            _log.warning("%s", self._problem)

    def _note_calibration(self, was: Mapping[str, object], now: Mapping[str, object]) -> None:
        """Write what has changed in the logbook, which tells the watcher that the level moved."""
        changed = [key for key in now if key in was and now[key] != was[key]]
        if changed:
            text = "; ".join(f"{key} is {now[key]}, and was {was[key]}" for key in changed)
            self._note(logbook.CALIBRATION, text)

    def _take_over(self, earlier: Status | None) -> None:
        if earlier is None:
            return
        self._board.restore(earlier.alarms)
        self._note_calibration(earlier.calibration, vars(self._profile.calibration))
        if earlier.running:  # it was killed, or the power failed
            down, detail = kinds.RECORDER_DOWN, f"process {earlier.pid} ended without stopping"
            self._board.restore([Alarm(down, State.ACTIVE, earlier.heartbeat_s, detail)])
            self._changes.append(Change(earlier.heartbeat_s, down, "raised", detail))
            self._board.observe(down, False)
            if not logbook.Holds.at(self._station_folder, self._clock.utc_s()).of():
                self._alerter.note_outage(earlier.heartbeat_s)

    def _report(self, running: bool) -> None:
        for change in self._board.take_changes():
            _log.warning("%s", f"{change.kind.title} {change.what}: {change.detail}".rstrip(": "))
            self._changes.append(change)
        if self._changes:
            with suppress(OSError):  # they are kept for the next attempt
                append_changes(self._folder, self._changes)
                self._changes.clear()
        profile = self._profile
        status = Status(
            running=running,
            heartbeat_s=self._clock.utc_s(),
            started_s=self._started_s,
            pid=os.getpid(),
            host=socket.gethostname(),
            profile=str(profile.path or ""),
            port=profile.receiver.port,
            rate_hz=self._poller.receiver.rate_hz,
            simulated=bool(self._simulated) or profile.simulated,
            last_sample=self._last_sample,
            link=self._poller.counts,
            answered_percent=self._poller.answered_percent,
            held_rows=self._writer.held_rows if self._writer.failure else 0,
            dropped_rows=self._writer.dropped_rows,
            alarms=tuple(self._board.alarms()),
            problem=self._problem,
            channel=profile.channel_name,
            channels=tuple(each.name for each in profile.channels),
            instruments=self._instruments.statuses(),
            settings_folder=str(folders.settings_folder()),
            clock_synchronised=self._tasks.clock_synchronised,
            warnings=(*self._tasks.warnings, *self._alerter.problems),
            fade=self._watcher.fade if self._watcher and running else Fade(),
            calibration=vars(profile.calibration),
        )
        with suppress(OSError):
            write_status(self._folder, status)

    def _rescue(self, entries: list[Entry]) -> None:
        if not entries:
            return
        if folder := rescue(self._folder, entries):
            self._writer.forget()
            self._problem = f"{len(entries)} rows could not be written, and are in {folder}"
            self._problem += "; the next recorder on this folder takes them over"
            _log.warning("%s", self._problem)
        else:
            self._problem = f"{len(entries)} rows could not be written anywhere"
            kept = "the next recorder on this folder takes them over"
            self._problem += f"; {kept}" if self._writer.is_settled else ", and some are lost"
            self._failure = InputError(f"{self._problem} ({self._writer.failure})", self._folder)
