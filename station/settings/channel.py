"""A further channel of a station: another beacon, or a beacon's cross-polar part."""

from __future__ import annotations

from dataclasses import dataclass, field

from processing.formats.logs.calibration import Calibration
from processing.geometry.earth_station import Signal
from station.receivers.receiver import Receiver


@dataclass(frozen=True)
class Channel:
    """A channel besides the first, as a `[[channels]]` table of the profile has it.

    Args:
        signal: Its name, frequency and polarisation.
        receiver: Its own port and driver.
        calibration: From its counts to dB.
    """

    signal: Signal
    receiver: Receiver = field(default_factory=Receiver)
    calibration: Calibration = field(default_factory=Calibration)

    @property
    def name(self) -> str:
        """That of its signal."""
        return self.signal.name
