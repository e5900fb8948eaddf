"""Listen to a gauge or a weather station on its port."""

from __future__ import annotations

import math
import time
from collections.abc import Generator
from contextlib import ExitStack, closing
from pathlib import Path

from station.clock import Clock
from station.instruments.instrument import Instrument
from station.receivers.link import LinkCounts
from station.receivers.text import open_line, terminator_of
from station.settings.profile import SIMULATOR_PORT
from station.simulator.instruments import SimulatedInstrument
from station.simulator.moves import sky_of
from station.simulator.server import on_any_port

_ANSWER_S = 0.5  # for an instrument to tell its settings, or to end a telegram


def telegrams(instrument: Instrument, folder: Path, clock: Clock) -> Generator[str, None, None]:
    """Open an instrument's port, ask it whenever that is due, and yield what it sends.

    An empty text comes before each wait, so that the caller can stop. `folder` is the station's.
    """
    with ExitStack() as stack:
        port = instrument.port
        if port == SIMULATOR_PORT:
            simulated = SimulatedInstrument(instrument, lambda: sky_of(folder))
            port = stack.enter_context(on_any_port(simulated))
        settings = instrument.line(port)
        line = stack.enter_context(closing(open_line(settings, LinkCounts(), clock)))
        due_s, end = -math.inf, terminator_of(settings)
        for_settings = (settings.query[:1] + instrument.make.settings_query).encode() + end
        if instrument.make.settings_query:
            line.send(for_settings)
            due_s = time.monotonic() + min(instrument.interval_s, _ANSWER_S)
        was_silent = has_answered = False
        while True:
            yield ""
            # To ask in the middle of a late telegram would lose that telegram.
            wait_s = _ANSWER_S if line.is_in_message else 0
            if settings.query and time.monotonic() >= due_s + wait_s:
                was_silent, has_answered = was_silent or not has_answered, False
                line.send(settings.query.encode() + end)
                due_s = time.monotonic() + instrument.interval_s
            for message in line.receive():
                text = message.decode("latin-1").strip("\0\2\3\r\n\t ")
                if text and text != settings.query:
                    has_answered = True
                    yield text
            # It may have been switched off when it was asked for its settings.
            if was_silent and has_answered and instrument.make.settings_query:
                was_silent = False
                line.send(for_settings)
