"""A tone whose pitch follows the level, for someone who cannot watch the screen."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

import numpy as np

from processing.errors import InputError

RATE_HZ = 22050
"""Of the sound's samples."""

_START_HZ = 440.0
_RANGE_HZ = 200.0, 3000.0  # what a laptop's loudspeaker carries outdoors
_DB_PER_OCTAVE = 6.0
_LOUDNESS = 0.3  # of the greatest
_BUFFER_MS = 40


class LevelTone:
    """It starts at 440 Hz, and again there whenever it would leave its range.

    Attributes:
        pitch_hz: The present one; 0 for silence.
    """

    def __init__(self) -> None:
        self.pitch_hz = 0.0
        self._start_db: float | None = None
        self._device: Any = None

    def follow(self, level_db: float | None) -> None:
        """Take a new level. With none, there is silence."""
        if level_db is None:
            self.pitch_hz = 0.0
            return
        if self._start_db is None:
            self._start_db = level_db
        pitch_hz = _START_HZ * 2 ** ((level_db - self._start_db) / _DB_PER_OCTAVE)
        if not _RANGE_HZ[0] <= pitch_hz <= _RANGE_HZ[1]:
            self._start_db, pitch_hz = level_db, _START_HZ
        self.pitch_hz = pitch_hz

    def switch(self, is_on: bool) -> None:
        """Start or stop the sound. Raises `InputError` if the computer cannot play any."""
        import miniaudio  # only peaking needs it, so it is not loaded at the start

        if self._device:
            self._device.close()
            self._device = None
        if not is_on:
            return
        try:
            self._device = miniaudio.PlaybackDevice(
                nchannels=1, sample_rate=RATE_HZ, buffersize_msec=_BUFFER_MS
            )
            samples = self.samples()
            next(samples)
            self._device.start(samples)
        except miniaudio.MiniaudioError as error:
            raise InputError(f"this computer cannot play a tone: {error.args[0]}") from None

    def samples(self) -> Generator[bytes, int, None]:
        """Yield as many 16-bit samples as are sent for. The phase runs on, so nothing clicks."""
        phase, count = 0.0, (yield b"")
        while True:
            phases = phase + 2 * np.pi * self.pitch_hz / RATE_HZ * np.arange(1, count + 1)
            phase = float(phases[-1]) % (2 * np.pi)
            count = yield (_LOUDNESS * 32767 * np.sin(phases)).astype(np.int16).tobytes()
