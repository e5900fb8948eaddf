"""An instrument's settings, and the drivers that the modules of this package offer."""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from processing.formats.instrument_log import POSSIBLE, RAIN
from processing.geometry.earth_station import check_channel_name
from processing.parameters import Parameter, SettingError, Settings
from station.receivers.receiver import BAUD_RATES, Receiver

DRIVERS = ("parsivel", "thies", "wxt", "text", "file")  # each is the `DRIVER` of its module
Values = Mapping[str, float]


class Fault(ValueError):
    """A sound telegram in which the sensor says that it cannot measure."""


@dataclass(frozen=True)
class Driver:
    """A make of instrument.

    Attributes:
        columns: The quantities that it can give; if none, the one that the settings name.
        parser: Makes a function from a telegram and its Unix time to its values. That raises
            `Fault`, or `ValueError` for a telegram that is short or garbled.
        imitate: The telegram for some values, for the simulator.
        query: What asks for one; nothing if they come unasked.
        settings_query: What asks for settings that the parser needs, after the address with which
            the query begins. It is sent once, when the port is opened.
        is_liquid: Whether its rain rate leaves out the snow that falls with the rain.
    """

    columns: tuple[str, ...]
    parser: Callable[[Instrument], Callable[[str, float], Values]]
    imitate: Callable[[Instrument, Values], str]
    baud: int = 9600
    query: str = ""
    terminator: str = r"\r\n"
    settings_query: str = ""
    is_liquid: bool = False


@dataclass(frozen=True)
class Instrument(Settings):
    """A rain gauge or a weather station, as an `[[instruments]]` table of the profile has it."""

    name: str = Parameter("Name", hint="its logs go in a subfolder of this name").field()
    driver: str = Parameter("Kind", choices=DRIVERS).field()
    port: str = Parameter("Port", hint="as for a receiver; or for the kind file, its path").field(
        ""
    )
    interval_s: float = Parameter(
        "Interval", "s", (0.1, 3600), decimals=1, hint="between readings"
    ).field(60.0)
    baud: int = Parameter(
        "Speed", "baud", choices=(0, *BAUD_RATES), hint="0 is the maker's usual"
    ).field(0)
    query: str = Parameter("Query", hint="what asks for a reading, such as CS/P").field("")
    layout: str = Parameter("Layout", hint="a Parsivel's, such as %13;%01;%03;%18;").field("")
    quantity: str = Parameter("Quantity", choices=tuple(POSSIBLE), hint="of the kind text").field(
        RAIN
    )
    pattern: str = Parameter(
        "Pattern", hint="of the kind text; its first group is the value"
    ).field("")
    path: str = Parameter("File", hint="of the kind file, in place of the port").field("")
    column: str = Parameter("Rain column", hint="of the kind file, if it has several").field("")
    timezone: str = Parameter("Time zone", hint="of the kind file, if not UTC").field("")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_channel_name(self.name)
        if not (self.port or (self.path and self.driver == "file")):
            raise SettingError("port", "is missing")
        try:
            re.compile(self.pattern)
        except re.error as error:
            raise SettingError("pattern", f"is no regular expression: {error}") from None
        self.make.parser(self)  # which refuses a bad layout

    @property
    def make(self) -> Driver:
        """Its driver."""
        driver: Driver = importlib.import_module(f"{__package__}.{self.driver}").DRIVER
        return driver

    @property
    def columns(self) -> tuple[str, ...]:
        """Those of its log, after the time."""
        return self.make.columns or (self.quantity,)

    def line(self, port: str) -> Receiver:
        """The settings by which that port is opened."""
        make = self.make
        asking = self.query or make.query, make.terminator
        return Receiver(
            port, baud=self.baud or make.baud, driver="text", query=asking[0], terminator=asking[1]
        )


def number(text: str) -> float:
    """Stricter than `float`, which takes "nan" and "1_0"."""
    if not re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)\s*", text, re.ASCII):
        raise ValueError(text)
    return float(text)
