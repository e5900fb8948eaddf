"""A study: everything that decides the numbers, as one frozen value."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from processing.beacon.analysis import EventSettings
from processing.beacon.automatic.priors import Priors
from processing.beacon.ruler import RulerSettings
from processing.beacon.scintillation import ScintillationSettings
from processing.beacon.template import Template
from processing.errors import excerpt, mention
from processing.formats.text.dialect import STATED, SavedDialect
from processing.formats.text.options import AmongFiles, ReadOptions
from processing.formats.text.toml_file import settings_of
from processing.geometry.earth_station import SiteFacts
from processing.parameters import SettingError, Settings, base_kind
from processing.prediction.site import with_maps
from processing.study.fields import (
    INSTRUMENTS,
    ClearAirSettings,
    DataSet,
    FigureChoice,
    Instruments,
    Record,
    Reference,
    StatisticsSettings,
    StudyChannel,
)
from processing.study.methods.radiometer import RadiometerSettings
from processing.study.methods.template import TemplateSettings
from processing.tables import as_key

# Each table of the study's file. No two have a field of the same name.
SECTIONS: dict[str, type[Settings]] = {
    "record": Record,
    "reading": ReadOptions,
    "reference": Reference,
    "search": EventSettings,
    "priors": Priors,
    "ruler": RulerSettings,
    "template_fit": TemplateSettings,
    "radiometer_fit": RadiometerSettings,
    "scintillation": ScintillationSettings,
    "instruments": Instruments,
    "clear_air": ClearAirSettings,
    "statistics": StatisticsSettings,
    "data_set": DataSet,
}
FIELDS = {
    name: (section, kind, parameter)
    for section, settings in SECTIONS.items()
    for name, kind, parameter in settings.parameters()
}
OPTIONS = (*FIELDS, "channels", "beacon", "cross_polar", "figures")  # what `Study.given` takes
_IN_A_STUDYS_FOLDER = re.compile(r"figures|cache|earlier-\d+|.*\.(toml|json|pdf|csv)")
FOR_ONE_CHANNEL = ("column", "frequency_ghz", "template", "clear_air_db")
_METHODS_OF = {
    "ruler": ("ruler", "radiometer"),
    "template_fit": ("template",),
    "radiometer_fit": ("radiometer",),
}
_OF_THE_CLOCK = ("timezone", "date", "epoch")
_OF_INSTRUMENTS = ("gauge_column", "tip_size_mm", "weather_column")


@dataclass(frozen=True)
class Study:
    """The fields of its sections are set by their own names, through `change` or `given`.

    Attributes:
        channels: Empty where the logs are one channel, which then has the name "".
        station: None while it is not known where the logs are from.
        instrument_reading: For an instrument whose file is read in a way of its own.
        dialects: How its files were read by its last run.
        figures: Those that a run draws.
        path: Its file, beside which its results lie; None until it is saved.
        names_method: Whether its method was chosen. If not, `Engine.settled` chooses one.
        sha256: Of its file as it was read; None if it was not read from there.
    """

    record: Record = field(default_factory=Record)
    reading: ReadOptions = field(default_factory=ReadOptions)
    reference: Reference = field(default_factory=Reference)
    search: EventSettings = field(default_factory=EventSettings)
    priors: Priors = field(default_factory=Priors)
    ruler: RulerSettings = field(default_factory=RulerSettings)
    template_fit: TemplateSettings = field(default_factory=TemplateSettings)
    radiometer_fit: RadiometerSettings = field(default_factory=RadiometerSettings)
    scintillation: ScintillationSettings = field(default_factory=ScintillationSettings)
    instruments: Instruments = field(default_factory=Instruments)
    clear_air: ClearAirSettings = field(default_factory=ClearAirSettings)
    statistics: StatisticsSettings = field(default_factory=StatisticsSettings)
    data_set: DataSet = field(default_factory=DataSet)
    channels: tuple[StudyChannel, ...] = ()
    station: SiteFacts | None = None
    instrument_reading: tuple[tuple[str, ReadOptions], ...] = ()
    figures: tuple[FigureChoice, ...] = (FigureChoice(name="exceedance"),)
    dialects: tuple[SavedDialect, ...] = field(default=(), compare=False)
    path: Path | None = field(default=None, compare=False)
    names_method: bool = field(default=False, compare=False)
    sha256: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        names = [channel.name.lower() for channel in self.channels]
        if twice := [name for name in names if names.count(name) > 1]:
            raise SettingError("channels", f"must differ: two channels are called {twice[0]}")
        files = [Path(figure.file_name).stem.lower() for figure in self.figures]
        if twice := [name for name in files if files.count(name) > 1]:
            raise SettingError("figures", f"has two called {twice[0]}; give one another `file`")

    @property
    def log_paths(self) -> list[Path]:
        """The files and folders of logs that it names, for any channel."""
        return [*self.record.logs, *(path for channel in self.channels for path in channel.logs)]

    def __getitem__(self, name: str) -> Any:
        """The value of one of `FIELDS`."""
        return getattr(getattr(self, FIELDS[name][0]), name)

    def change(self, **values: Any) -> Study:
        """With these of its `FIELDS` set. None puts a field back to its default."""
        sections: dict[str, dict[str, Any]] = {}
        for name, value in values.items():
            sections.setdefault(FIELDS[name][0], {})[name] = (
                DEFAULT[name] if value is None else value
            )
        changed: dict[str, Any] = {
            section: _in_floats(replace(getattr(self, section), **own))
            for section, own in sections.items()
        }
        if "method" in values:
            changed["names_method"] = values["method"] is not None
        return replace(self, **changed)

    def given(self, **options: Any) -> Study:
        """With a user's `OPTIONS`: what they imply is set too, and what is idle is refused."""
        beacons, crossed = options.pop("beacon", None), options.pop("cross_polar", None)
        lists: dict[str, Any] = (
            {"channels": _of_columns(beacons, crossed)} if beacons or crossed else {}
        )
        for name, kind in {"channels": StudyChannel, "figures": FigureChoice}.items():
            if name in options:
                lists[name] = _listed(kind, options.pop(name))
        stated = {name for name, value in options.items() if value is not None}
        if "template" in stated and "method" not in stated:
            options["method"] = "template"
        if "fill_db" in options:
            options.setdefault("find_fill", options["fill_db"] is None)
        study = replace(self.change(**options), **lists)
        if "logs" in stated and "channels" not in lists:
            study = replace(study, channels=self._channels_in(study.record.logs))
        method = study.reference.method
        for name in sorted(stated):
            methods = _METHODS_OF.get("template_fit" if name == "template" else FIELDS[name][0])
            if methods and method not in methods:
                raise SettingError(name, f"is for {mention('method', methods[0])}, not {method}")
        if "find_events" not in stated and self.search.find_events != self._has_whole_list:
            study = study.change(find_events=not study._has_whole_list)
        shared = {name: study[name] for name in (*_OF_INSTRUMENTS, *STATED) if name in options}
        shared |= (
            {"timezone": study["ancillary_timezone"]} if "ancillary_timezone" in options else {}
        )
        own = {kind: replace(reading, **shared) for kind, reading in study.instrument_reading}
        return study.reading_instruments(own)

    @property
    def _has_whole_list(self) -> bool:
        """Given events are all there are, unless the method is automatic or the user says so."""
        return self.reference.events is not None and self.reference.method != "auto"

    def _channels_in(self, logs: tuple[Path, ...]) -> tuple[StudyChannel, ...]:
        """Its channels for other logs: each with the subfolder of the same name."""
        old = self.record.logs
        if logs == old or not any(channel.logs for channel in self.channels):
            return self.channels
        if any(path.parent not in old for channel in self.channels for path in channel.logs):
            raise SettingError("logs", "cannot be changed alone: give the `channels` theirs too")
        return tuple(
            replace(
                own, logs=tuple(dict.fromkeys(new / path.name for new in logs for path in own.logs))
            )
            for own in self.channels
        )

    def given_without_logs(self, **options: Any) -> Study:
        """Like `given`, where no log is read, so that every reading option is the instruments'."""
        reading = {name: options.pop(name) for name in list(options) if name in vars(self.reading)}
        if zone := reading.pop("ancillary_timezone", None):
            reading["timezone"] = zone
        study = self.given(**options)
        kinds = [kind for kind in INSTRUMENTS if study.instruments.paths(kind)]
        return study.reading_instruments(
            {k: replace(study.reading_of(k), **reading) for k in kinds}
        )

    def reading_of(self, kind: str) -> ReadOptions:
        """How the files of one of `INSTRUMENTS` are read. A log's own file shares its clock."""
        reading = dict(self.instrument_reading).get(kind, self.reading.for_ancillary())
        paths = self.instruments.paths(kind)
        logs = set(self.log_paths)
        if not paths or not all(path in logs or path.parent in logs for path in paths):
            return reading
        clock = {name: getattr(reading, name) or self[name] for name in _OF_THE_CLOCK}
        return replace(reading, **clock)

    def among_its_files(self, reading: ReadOptions) -> ReadOptions:
        """Return these options with the saved dialects. A stated one may be for any instrument."""
        kinds = [kind for kind in INSTRUMENTS if self.instruments.paths(kind)]
        is_shared = len(kinds) + bool(self.log_paths) > 1
        return AmongFiles.of(reading, self.dialects, is_shared=is_shared)

    def reading_instruments(self, readings: Mapping[str, ReadOptions]) -> Study:
        """With the files of these instruments read in these ways."""
        every, usual = dict(self.instrument_reading) | dict(readings), self.reading.for_ancillary()
        own = tuple((kind, every[kind]) for kind in INSTRUMENTS if every.get(kind, usual) != usual)
        return replace(self, instrument_reading=own)

    @property
    def channel_names(self) -> list[str]:
        return [channel.name for channel in self.channels] or [""]

    def channel(self, name: str) -> StudyChannel | None:
        return next((channel for channel in self.channels if channel.name == name), None)

    @property
    def measures_clear_air(self) -> bool:
        """Whether it names a source of clear air that needs the link."""
        own = self.instruments
        return any([own.soundings, own.radiometer, own.weather, own.gnss, self.clear_air.climate])

    def station_of(self, logged_station: str | None) -> SiteFacts | None:
        """The station of logs that name this one. An assumed one counts only if they name it."""
        station = self.station
        if station and station.is_assumed and logged_station != station.site.name:
            return None
        return station and replace(station, is_assumed=False)

    def settled(self, logged_station: str | None) -> Study:
        """With that station, and its climate from the ITU's maps."""
        station = self.station_of(logged_station)
        return replace(self, station=station and with_maps(station))

    def without_idle_template(self) -> Study:
        """Without a template that is only in memory, and that its method does not use."""
        is_idle = isinstance(self["template"], Template) and self["method"] != "template"
        return self.change(template=None) if is_idle else self

    def refuse_conflicts(self) -> None:
        """Raises `SettingError` for fields that cannot be run together."""
        method = self.reference.method
        if method in ("template", "radiometer") and not self[method]:
            raise SettingError("method", f"{method} needs {mention(method)}")
        if self.clear_air.clear_air_db and self.measures_clear_air:
            raise SettingError("clear_air_db", "is typed in place of a source, so give it alone")
        for name in FOR_ONE_CHANNEL if self.channels[1:] else ():
            if self[name] and (name != "template" or method == "template"):
                raise SettingError(name, "is for one channel, and there are several")
        if self.statistics.by == "weather" and not (self["gauge"] or self["weather"]):
            raise SettingError(
                "by", "cannot be given: classes of weather need `gauge`, `weather` or both"
            )
        if self.clear_air.climate and not (self.station and self.station.atmosphere.has_climate):
            raise SettingError("climate", "cannot be used: this station's profile names no climate")
        self._refuse_clashing_channels()

    def _refuse_clashing_channels(self) -> None:
        """Each channel's name becomes a folder of the study, and a part of its tables' keys."""
        by_key: dict[str, str] = {}
        for name in (channel.name for channel in self.channels):
            if _IN_A_STUDYS_FOLDER.fullmatch(name.lower()):
                complaint = f"cannot have one called {name}, since the results use that name"
                raise SettingError("channels", complaint)
            other = by_key.setdefault(as_key(name), name)
            if other != name:
                complaint = f"must differ in a letter or a digit, and {other} and {name} do not"
                raise SettingError("channels", complaint)


DEFAULT = Study()


def _in_floats(settings: Settings) -> Settings:
    """So that 1 and 1.0 give the same files."""
    floats: dict[str, Any] = {}
    for name, kind, _ in settings.parameters():
        base, is_list = base_kind(kind)
        if base == "float" and (value := getattr(settings, name)) is not None:
            floats[name] = tuple(map(float, value)) if is_list else float(value)
    return dataclasses.replace(settings, **floats)


def _listed(kind: type[Settings], entries: Any) -> tuple[Settings, ...]:
    """Each entry is a table of settings, or just a name."""
    entries = [entries] if isinstance(entries, str | Mapping) else entries or ()
    tables = ({"name": entry} if isinstance(entry, str) else entry for entry in entries)
    return tuple(table if isinstance(table, kind) else settings_of(kind, table) for table in tables)


def _of_columns(
    beacons: Sequence[str] | str | None, crossed: Sequence[str] | str | None
) -> tuple[StudyChannel, ...]:
    """From `NAME=COLUMN@GHZ` and `NAME=COLUMN`."""
    channels: list[StudyChannel] = []

    def add(option: str, name: str, frequency_ghz: float, polarisation: str, column: str) -> None:
        try:
            channels.append(StudyChannel(name, frequency_ghz, polarisation, column=column))
        except SettingError as error:
            raise SettingError(option, f"is wrong: the {error}") from None

    for text in [beacons] if isinstance(beacons, str) else beacons or ():
        if not (match := re.fullmatch(r"(?i)([^=]+)=(.+)@ ?(\d+(?:\.\d*)?)(?: ?GHz)?", str(text))):
            form = "takes NAME=COLUMN@GHZ, as in Ka=ch1@19.701"
            raise SettingError("beacon", f"{form}, not {excerpt(str(text))}")
        add("beacon", match[1], float(match[3]), "co-polar", match[2])
    named = sorted(channels, key=lambda channel: -len(channel.name))
    for text in [crossed] if isinstance(crossed, str) else crossed or ():
        name, _, column = str(text).partition("=")
        owners = [own for own in named if name.lower().startswith(own.name.lower())]
        if not column or not (owners := owners or named * (len(named) == 1)):
            form = "takes NAME=COLUMN, where NAME is that of its `beacon` or begins with it"
            raise SettingError("cross_polar", f"{form}, not {excerpt(str(text))}")
        name = f"{owners[0].name}-cross" if name.lower() == owners[0].name.lower() else name
        add("cross_polar", name, owners[0].frequency_ghz, "cross-polar", column)
    return tuple(channels)
