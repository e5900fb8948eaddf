"""The settings of a study that no method or reader declares, a class for each table of its file."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from processing.atmosphere.clear_air import TypedClearAir
from processing.atmosphere.surface import MODELS
from processing.beacon.template import Template
from processing.errors import InputError
from processing.events import Event
from processing.formats.text.options import check_zone
from processing.formats.text.time_formats import Part, is_part
from processing.formats.text.typed_time import parse_time
from processing.geometry.earth_station import Signal
from processing.parameters import Name, Parameter, SettingError, Settings, Time
from processing.reporting.files import FIGURE_KINDS
from processing.reporting.finishing import Finish
from processing.reporting.registry import FIGURES
from processing.statistics.conditioned import KINDS
from processing.statistics.definitions import Definitions
from processing.tables import Table

METHODS = ("auto", "ruler", "template", "radiometer", "none")


@dataclass(frozen=True)
class TimeRange(Settings):
    """A range of time, open at an end that is not given."""

    start: Time | None = Parameter("First day", hint="use data from this UTC time or date").field(
        None
    )
    end: Time | None = Parameter(
        "Last day", hint="and before this time, or to this date's end"
    ).field(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.span_s()

    @property
    def needs_day(self) -> bool:
        """Whether an end is a time of day with no date."""
        return any(is_part(text or "", Part.TIME) for text in (self.start, self.end))

    def span_s(self, day: date | None = None) -> tuple[float, float]:
        """In Unix seconds. A time alone falls on `day`, and without one leaves that end open."""
        limits_s = {"start": -math.inf, "end": math.inf}
        for name in limits_s:
            if (text := getattr(self, name)) is not None and (day or not is_part(text, Part.TIME)):
                try:
                    limits_s[name] = parse_time(text, day, is_end=name == "end")
                except InputError as error:
                    raise SettingError(name, f"cannot be read: {error}") from None
        if limits_s["start"] >= limits_s["end"]:
            raise SettingError("end", "must be later than `start`")
        return limits_s["start"], limits_s["end"]


@dataclass(frozen=True)
class Record(TimeRange):
    """Which logs, and which part of their time."""

    logs: tuple[Path, ...] = Parameter("Logs", hint="files, or folders").field(())
    link_from: str | None = Parameter(
        "Believe the",
        choices=("station", "logs"),
        hint="which is right, if the station and the logs name different links",
    ).field(None)


@dataclass(frozen=True)
class StudyChannel(Signal):
    """One of a study's channels: a column of its logs, or logs of its own."""

    column: Name | None = Parameter("Level column", hint="by name or number").field(None)
    logs: tuple[Path, ...] = Parameter("Logs", hint="by default the study's").field(())

    @property
    def details(self) -> dict[str, str]:
        """What its results say of their source."""
        own = {"frequency_ghz": f"{self.frequency_ghz:g}", "polarisation": self.polarisation}
        return {"channel": self.name} | own


@dataclass(frozen=True)
class Reference(Settings):
    """How the clear-sky level is found."""

    method: str = Parameter(
        "Method",
        choices=METHODS,
        hint="how the reference level is found; none, for attenuation that is already "
        "calibrated, is the default for such a column",
    ).field("auto")
    events: Path | tuple[Event, ...] | None = Parameter(
        "Events", hint="CSV with start_utc,end_utc; by default the events marked in the console"
    ).field(None)
    template: Path | Template | None = Parameter(
        "Template", hint="from the template command"
    ).field(None)
    system_noise_k: float | None = Parameter(
        "System noise",
        "K",
        (10, 100_000),
        decimals=0,
        hint="its temperature in clear sky, by which a loss of C/N is converted to attenuation",
    ).field(None)


@dataclass(frozen=True)
class Instruments(Settings):
    """The files of the other instruments."""

    gauge: tuple[Path, ...] = Parameter(
        "Rain gauge", hint="a file or folder of one rain gauge, which also helps to find the events"
    ).field(())
    soundings: tuple[Path, ...] = Parameter(
        "Soundings", hint="a file or folder of soundings"
    ).field(())
    radiometer: tuple[Path, ...] = Parameter(
        "Radiometer", hint="a file or folder of brightness temperatures"
    ).field(())
    weather: tuple[Path, ...] = Parameter(
        "Surface weather", hint="a file or folder of surface weather"
    ).field(())
    gnss: tuple[Path, ...] = Parameter(
        "GNSS", hint="a file or folder of SINEX TRO, or a table of time and vapour_mm or ztd_mm"
    ).field(())
    wmo: Name | None = Parameter("Sounding station", hint="its WMO number, such as 16080").field(
        None
    )

    def paths(self, kind: str) -> tuple[Path, ...]:
        """Of one of `INSTRUMENTS`."""
        paths: tuple[Path, ...] = getattr(self, kind)
        return paths


INSTRUMENTS = ("gauge", "soundings", "radiometer", "weather", "gnss")


@dataclass(frozen=True)
class ClearAirSettings(Settings):
    """How the instruments' readings become attenuation by gases and cloud."""

    frequency_ghz: float | None = Parameter(
        "Frequency", "GHz", (1, 1000), hint="by default that of the logs, or else the station's"
    ).field(None)
    elevation_deg: float | None = Parameter(
        "Elevation", "°", (0, 90), hint="of the path; by default the station's"
    ).field(None)
    channels_ghz: tuple[float, ...] = Parameter(
        "Radiometer channels", "GHz", hint="one or two; by default those nearest 23.8 and 31.4"
    ).field(())
    surface_model: str = Parameter(
        "Surface model", choices=MODELS, hint="for surface weather alone"
    ).field(MODELS[0])
    climate: bool = Parameter(
        "Monthly climate", hint="fall back on the station's monthly climate"
    ).field(False)
    clear_air_db: tuple[float, ...] = Parameter(
        "Clear air", "dB", (0, 100), hint="typed in: one value, or three for 00, 12 and 24 UTC"
    ).field(())
    gnss_altitude_m: float | None = Parameter(
        "GNSS altitude", "m", (-500, 6000), hint="of its antenna, if that is not the station's"
    ).field(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.clear_air_db) not in (0, 1, 3):
            raise SettingError("clear_air_db", "takes one value, or three for 00, 12 and 24 UTC")

    @property
    def typed(self) -> TypedClearAir | None:
        return TypedClearAir(*(self.clear_air_db * 3)[:3]) if self.clear_air_db else None


@dataclass(frozen=True)
class StatisticsSettings(Definitions):
    """What the statistics count, and by which classes."""

    with_snow: bool = Parameter("Count snow", hint="count the events marked snow").field(False)
    dynamic_range_db: float | None = Parameter(
        "Dynamic range",
        "dB",
        (1, 100),
        hint="by default as far as losses of lock and the floor leave the curve known",
    ).field(None)
    by: str | None = Parameter(
        "By", choices=tuple(KINDS), hint="give the excess and the scintillation by these classes"
    ).field(None)
    local_time: Name | None = Parameter(
        "Local time", hint="count the hours in this zone, such as Europe/Rome"
    ).field(None)
    days: tuple[date, ...] = Parameter(
        "Two days", hint="whose scintillation is compared; by default the wettest and its neighbour"
    ).field(())
    latex: bool = Parameter("LaTeX", hint="give each table as LaTeX too").field(False)
    latex_columns: tuple[str, ...] = Parameter(
        "LaTeX columns", hint="those of one table, as the first line of its file lists them"
    ).field(())
    model: tuple[Path, ...] = Parameter(
        "Own model", hint="a CSV of percentage and attenuation, to draw and score beside the ITU's"
    ).field(())
    rate_law: tuple[float, ...] = Parameter(
        "Rain rate law",
        "",
        (0.1, 10),
        hint="a,b of R(1 min) = a R^b, for a gauge that is read less often than each minute",
    ).field(())
    full_report: bool = Parameter(
        "Full report", hint="add every figure and table of each beacon to the report"
    ).field(False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.days) not in (0, 2):
            raise SettingError("days", "takes two dates")
        check_zone("local_time", self.local_time)
        if len(self.rate_law) not in (0, 2):
            raise SettingError("rate_law", "takes the two numbers a,b of R(1 min) = a R^b")
        if not all(re.fullmatch(r"[^=]+=.+", text) for text in self.latex_columns):
            raise SettingError("latex_columns", "takes a table and its columns, as in TABLE=A,B,C")

    @property
    def wants_latex(self) -> bool:
        """Whether tables are given as LaTeX too. To choose their columns is to ask for them."""
        return self.latex or bool(self.latex_columns)

    @property
    def chosen_columns(self) -> dict[str, list[str]]:
        """The keys of `latex_columns`, by the key of their table."""
        pairs = (text.partition("=") for text in self.latex_columns)
        return {key.strip(): columns.replace(",", " ").split() for key, _, columns in pairs}

    def for_latex(self, table: Table) -> Table:
        """Return a table with only the columns that are chosen for it, if any are."""
        keys = self.chosen_columns.get(table.key)
        if not keys:
            return table
        for key in keys:
            if key not in table:
                there = ",".join(column.key for column in table.columns)
                raise SettingError("latex_columns", f"names {key}, and {table.key} has {there}")
        return table.choosing(keys)


@dataclass(frozen=True)
class DataSet(Settings):
    """What a netCDF export says of itself. No number depends on it."""

    title: str = Parameter("Title", hint="of the data set").field("")
    creator: str = Parameter("Creator", hint="the person or group who made it").field("")
    creator_email: str = Parameter("Creator's e-mail", hint="for questions on it").field("")
    institution: str = Parameter("Institution", hint="where it was measured").field("")
    licence: str = Parameter("Licence", hint="under which it may be used, such as CC-BY-4.0").field(
        ""
    )


@dataclass(frozen=True, kw_only=True)
class FigureChoice(Finish, TimeRange):
    """A figure that a study asks for. Without `start` and `end` it has the study's time."""

    name: str = Parameter("Figure", choices=tuple(FIGURES), hint="which one").field()
    file: str | None = Parameter(
        "File", hint="a name that ends in .pdf, .svg, .png or .csv; by default its own, as PDF"
    ).field(None)
    channel: Name | None = Parameter(
        "Channel", hint="of several, or all for every beacon; by default the first"
    ).field(None)
    compare: tuple[Path, ...] = Parameter(
        "Compare with", hint="another folder of results, to draw on the same plot"
    ).field(())

    def __post_init__(self) -> None:
        super().__post_init__()
        if not re.fullmatch(rf"(?i)\w[\w .+-]*\.({'|'.join(FIGURE_KINDS)})", self.file_name):
            raise SettingError("file", "must be a plain name that ends in .pdf, .svg, .png or .csv")
        if self.compare and len(self.labels) not in (0, 1 + len(self.compare)):
            raise SettingError(
                "labels", f"must be one for each of the {1 + len(self.compare)} results"
            )

    @property
    def file_name(self) -> str:
        return self.file or "-".join(filter(None, [self.name, self.channel])) + ".pdf"
