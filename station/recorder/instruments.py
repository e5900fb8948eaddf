"""Record the gauges and weather stations, each on threads of its own."""

from __future__ import annotations

import dataclasses
import json
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from processing.formats import instrument_log
from processing.formats.instrument_log import TIME
from station.alarms import kinds
from station.alarms.board import AlarmBoard
from station.clock import Clock
from station.instruments.instrument import Fault, Instrument, Values
from station.live.status import InstrumentStatus
from station.live.telegrams import telegrams
from station.receivers import ports
from station.recorder.day_files import COLUMNS, Entry
from station.recorder.followed_file import FollowedFile
from station.recorder.spool import rescue
from station.recorder.writer import Writer
from station.settings.profile import SIMULATOR_PORT, Profile

_ERRORS: tuple[type[Exception], ...] = (*ports.PORT_ERRORS, subprocess.SubprocessError)
_AGAIN_S, _MISSED, _GRACE_S = 1.0, 3, 2.0
_LOOK_AT_FILE_S = 2.0


class Instruments:
    """Those of a profile, kept running as it changes."""

    def __init__(self, folder: Path, board: AlarmBoard, clock: Clock) -> None:
        self._folder, self._board, self._clock = folder, board, clock
        self._running: dict[str, _Recording] = {}

    def tell(self, profile: Profile) -> None:
        wanted = {own.name: own for own in profile.instruments}
        for name, own in list(self._running.items()):
            if own.instrument != wanted.get(name):
                own.stopping.set()
            if own.stopping.is_set() and not own.thread.is_alive():
                del self._running[name]
        for name in wanted.keys() - self._running.keys():
            self._running[name] = _Recording(wanted[name], profile, self._folder, self._clock)
        for name in wanted:
            problem = self._running[name].problem()
            if problem or self._running[name].has_read:
                self._board.observe(kinds.no_reading(name), bool(problem), problem)
        names = {kinds.no_reading(name).name for name in wanted}
        for alarm in self._board.alarms():
            if alarm.kind.name.startswith(kinds.NO_READING) and alarm.kind.name not in names:
                self._board.observe(alarm.kind, False)

    def statuses(self) -> tuple[InstrumentStatus, ...]:
        return tuple(own.status for own in self._running.values())

    def close(self) -> None:
        for own in self._running.values():
            own.stopping.set()
        for own in self._running.values():
            own.thread.join(3)


class _Recording:
    def __init__(
        self, instrument: Instrument, profile: Profile, folder: Path, clock: Clock
    ) -> None:
        self.instrument, self._clock, self._folder = instrument, clock, folder / instrument.name
        self.status, self.stopping, self.has_read = (
            InstrumentStatus(instrument.name),
            threading.Event(),
            False,
        )
        self._file = profile.beside(instrument.path or instrument.port)
        self._parse = instrument.make.parser(instrument)
        self._details = {
            "station": profile.site.name,
            "driver": instrument.driver,
            "simulated": "yes" if instrument.port == SIMULATOR_PORT else "no",
            COLUMNS: ",".join([TIME, *instrument.columns]),
        }
        if instrument.make.is_liquid:
            self._details[instrument_log.RAIN] = instrument_log.LIQUID
        self._heard_s, self._broken, self._said = time.monotonic(), "", "nothing comes"
        self._writer: Writer | None = None
        self.thread = threading.Thread(target=self._run, name=instrument.name, daemon=True)
        self.thread.start()

    def problem(self) -> str:
        is_late = time.monotonic() - self._heard_s > self._patience_s
        return (self._writer and self._writer.failure) or self._broken or self._said * is_late

    @property
    def _patience_s(self) -> float:
        return _MISSED * self.instrument.interval_s + _GRACE_S

    def _run(self) -> None:
        read: Callable[[], None] = (
            self._read_file if self.instrument.driver == "file" else self._read_port
        )
        while not self.stopping.is_set():
            try:
                self._folder.mkdir(exist_ok=True)
                self._writer = self._writer or Writer(self._folder)
                read()
            except _ERRORS as error:
                self._broken = ports.describe_port_error(
                    error, self.instrument.path or self.instrument.port
                )
                self.stopping.wait(_AGAIN_S)
        if self._writer and (left := self._writer.close()) and rescue(self._folder, left):
            self._writer.forget()

    def _read_port(self) -> None:
        """Until it has been silent for so long that it is worth opening again."""
        heard_s = time.monotonic()
        with closing(telegrams(self.instrument, self._folder.parent, self._clock)) as heard:
            for text in heard:
                self._broken = ""
                if text:
                    heard_s = time.monotonic()
                    self._take(text, self._clock.utc_s())
                    continue
                is_silent = time.monotonic() - heard_s >= max(self._patience_s, 10)
                if is_silent or self.stopping.is_set():
                    return

    def _read_file(self) -> None:
        file = FollowedFile(self.instrument, self._file, self._folder)
        while not self.stopping.is_set():
            for time_s, values in file.new_rows(self._clock.utc_s()):
                if values:
                    self._take(json.dumps(values), time_s)
                else:
                    self._log(time_s, values)
            self._broken = file.problem
            self.stopping.wait(min(_LOOK_AT_FILE_S, self.instrument.interval_s))

    def _take(self, telegram: str, time_s: float) -> None:
        status = self.status
        try:
            values = self._parse(telegram, time_s)
            if not instrument_log.is_possible(values):
                raise ValueError(telegram)
        except Fault as fault:
            self.status, self._said = (
                dataclasses.replace(status, faults=status.faults + 1),
                str(fault),
            )
            return
        except ValueError:
            self.status = dataclasses.replace(status, garbled=status.garbled + 1)
            self._said = "its telegrams are garbled; check the speed and the layout"
            return
        if values and self._writer:
            self._log(time_s, values)
            self.status = dataclasses.replace(status, good=status.good + 1)
            self._heard_s, self._said, self.has_read = time.monotonic(), "nothing comes", True
            if self.instrument.driver != "file":
                with suppress(OSError):
                    self._writer.sync()

    def _log(self, time_s: float, values: Values) -> None:
        assert self._writer
        row = instrument_log.row(time_s, self.instrument.columns, values)
        self._writer.submit(Entry(time_s, row, self._details))
