"""A further channel of a station: another beacon, or a beacon's cross-polar part."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from processing.formats.logs.calibration import Calibration
from processing.parameters import Parameter, SettingError, Settings
from station.receivers.receiver import Receiver

_TAKEN = re.compile(
    r"commands|kept|earlier|truth|statistics|attenuation|minutes|scintillation|nul|con"
)


def check_channel_name(name: str) -> None:
    """It names a folder, on any system."""
    if not re.fullmatch(r"[^\W_](?:[\w.+-]{0,30}\w)?", name) or _TAKEN.fullmatch(name.lower()):
        raise SettingError("name", f"must be a short word that can name a folder, not {name!r}")


@dataclass(frozen=True)
class Signal(Settings):
    """What a channel measures."""

    name: str = Parameter("Name", hint="such as Q; its logs go in a subfolder of this name").field()
    frequency_ghz: float = Parameter("Frequency", "GHz", (1, 1000), decimals=4).field()
    polarisation: str = Parameter(
        "Polarisation",
        choices=("co-polar", "cross-polar"),
        hint="a cross-polar channel belongs to the co-polar one of its frequency",
    ).field("co-polar")
    turned_deg: float = Parameter(
        "Turned by", "°", (-90, 90), decimals=1, hint="its tilt, less the first channel's"
    ).field(0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_channel_name(self.name)

    @property
    def is_cross_polar(self) -> bool:
        """Whether it is the unwanted polarisation."""
        return self.polarisation == "cross-polar"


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
