"""Ask the receiver on a steady schedule, and get the port back whenever it is lost."""

from __future__ import annotations

import dataclasses
import math
import threading
from collections import deque
from collections.abc import Callable

from station.alarms import kinds
from station.alarms.board import AlarmBoard
from station.clock import Clock
from station.receivers import ports
from station.receivers.link import Link, LinkCounts, Reading, driver_of
from station.receivers.receiver import Receiver

_REOPEN_S, _RECENT_POLLS = 0.5, 100
_SILENT_S = 10.0  # a server that has rebooted, or a wedged adapter, leaves the port open but mute
_CLOCK_STEP_S = 0.5
_LOOK_UP_S = 0.25  # how soon a change of settings or a stop is noticed


class Poller:
    """`run` is the body of a thread. `receiver` may be replaced at any time."""

    def __init__(
        self,
        receiver: Receiver,
        board: AlarmBoard,
        clock: Clock,
        on_reading: Callable[[Reading], None],
        on_clock_step: Callable[[float], None],
    ) -> None:
        self.receiver = receiver
        self.counts = LinkCounts()
        self._board, self._clock = board, clock
        self._on_reading, self._on_clock_step = on_reading, on_clock_step
        self._stopping = threading.Event()
        self._answered: deque[bool] = deque(maxlen=_RECENT_POLLS)
        self._link: Link | None = None
        self._heard_s = 0.0
        self._opened_with: Receiver | None = None
        self._serial_numbers: dict[str, str] = {}
        self._clock_lead_s = clock.utc_s() - clock.steady_s() - clock.slept_s()

    @property
    def answered_percent(self) -> float | None:
        answered = self._answered.copy()
        return 100 * sum(answered) / len(answered) if answered else None

    def stop(self) -> None:
        self._stopping.set()

    def run(self, duration_s: float = math.inf) -> None:
        now = self._clock.steady_s
        rate_hz, first_s, slot, end_s = 0.0, 0.0, 0, now() + duration_s
        try:
            while not self._stopping.is_set() and now() < end_s:
                link = self._connect()
                if link and link.is_pushed:
                    rate_hz = 0.0
                    self._poll(link, min(now() + _LOOK_UP_S, end_s))
                    continue
                if rate_hz != self.receiver.rate_hz:
                    # At 1 Hz, starting on the second gives each second exactly one sample.
                    wait_s = -self._clock.utc_s() % 1 if self.receiver.rate_hz == 1 else 0
                    end_s += 0 if rate_hz or link is None else wait_s
                    rate_hz, first_s, slot = self.receiver.rate_hz, now() + wait_s, 0
                # Slots count from the first, so errors do not add up; a missed one stays missed.
                missed = max(0, math.ceil((now() - first_s) * rate_hz - 0.5) - slot)
                slot += missed
                wait_s = first_s + slot / rate_hz - now()
                if link is None:
                    self._answered.extend([False] * min(missed, _RECENT_POLLS))
                    self._clock.wait(self._stopping, _REOPEN_S)
                elif wait_s > 0:
                    self._clock.wait(self._stopping, min(wait_s, _LOOK_UP_S))
                else:
                    slot += 1
                    self._poll(link, first_s + slot / rate_hz)
                self._watch_clock()
            self._take_the_rest()
        finally:
            self._disconnect()

    def _take_the_rest(self) -> None:
        """What a receiver that sends unasked has sent by now."""
        until_s = self._clock.steady_s() + _LOOK_UP_S
        while (link := self._link) and link.is_pushed and self._clock.steady_s() < until_s:
            before = dataclasses.replace(self.counts)
            self._poll(link, 0)
            if self.counts == before:
                break

    def _poll(self, link: Link, next_poll_s: float) -> None:
        try:
            reading = link.poll(next_poll_s)
        except ports.PORT_ERRORS as error:
            self._lose_port(error)
            self._clock.wait(self._stopping, _REOPEN_S)
            return
        self._watch_clock()
        now_s, rate_hz = self._clock.steady_s(), self.receiver.rate_hz
        silent_s = 0.0 if reading else now_s - self._heard_s
        is_missed = not reading and not (link.is_pushed and silent_s < 2 / rate_hz)
        if reading or is_missed:
            self._answered.append(not is_missed)
            self._board.observe(
                kinds.NO_REPLY,
                is_missed,
                driver_of(self.receiver).on_silence(f"on {self.receiver.port}"),
            )
        self._board.observe(kinds.PORT_LOST, False)
        if reading:
            self._heard_s = now_s
            self._on_reading(reading)
            self._board.observe(kinds.RECEIVER_ALARM, reading.alarm)
        elif is_missed and link.can_wedge and silent_s >= _SILENT_S:
            self._disconnect()

    def _connect(self) -> Link | None:
        receiver = self.receiver
        # The rate is no reason to reopen the port.
        settings = dataclasses.replace(receiver, rate_hz=0.1)
        if self._link and settings == self._opened_with:
            return self._link
        self._disconnect()
        number = receiver.usb_serial_number or self._serial_numbers.get(receiver.port, "")
        try:
            found = dataclasses.replace(receiver, usb_serial_number=number)
            self._link = driver_of(receiver).link(found, self.counts, self._clock)
            if not number and "://" not in receiver.port:
                self._serial_numbers[receiver.port] = ports.usb_serial_number(receiver.port)
        except ports.PORT_ERRORS as error:
            self._lose_port(error)
            return None
        self._opened_with, self._heard_s = settings, self._clock.steady_s()
        return self._link

    def _lose_port(self, error: Exception) -> None:
        cause = ports.describe_port_error(error, self.receiver.port)
        self._board.observe(kinds.PORT_LOST, True, cause)
        self._board.observe(kinds.NO_REPLY, False)
        self._disconnect()  # at once, or a USB adapter comes back under another name

    def _disconnect(self) -> None:
        link, self._link = self._link, None
        if link:
            link.close()

    def _watch_clock(self) -> None:
        before_s = self._clock.steady_s()
        lead_s = self._clock.utc_s() - before_s - self._clock.slept_s()
        if self._clock.steady_s() - before_s > _CLOCK_STEP_S / 10:
            return  # this thread was held up between reading the two clocks
        step_s, self._clock_lead_s = lead_s - self._clock_lead_s, lead_s
        stepped = abs(step_s) > _CLOCK_STEP_S
        if stepped:
            self._on_clock_step(step_s)
        self._board.observe(kinds.CLOCK_STEPPED, stepped, f"by {step_s:+.3f} s")
