"""The engine: from a study to its channels' samples, events, clear air and results."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.atmosphere.sources import Derived, Sources
from processing.beacon.analysis import Analysis
from processing.beacon.automatic.blocks import CORE_DAYS, MARGIN_DAYS
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.errors import Choice, InputError, Question
from processing.events import UNUSABLE, Event
from processing.formats.logs.campaign import Campaign
from processing.formats.logs.conversion import what_it_holds
from processing.formats.logs.opening import channels_beside, open_campaign
from processing.formats.store.steps import Call, Lifetime, Store, step
from processing.formats.text.collecting import files_in
from processing.formats.text.dialect import refuse_unused
from processing.formats.text.local_time import find_zone
from processing.formats.text.options import ATTENUATIONS, ReadOptions
from processing.formats.text.selection import unused
from processing.formats.text.source import sha256_of
from processing.geometry.look_angles import Observer
from processing.parameters import SettingError
from processing.read_report import ASSUMED_UTC, ReadReport
from processing.samples import CN_LOSS, Samples, is_cross_polar
from processing.study import sharing
from processing.study.fields import INSTRUMENTS, TimeRange
from processing.study.instruments import Instrument, link_of, read_instrument, sources_of
from processing.study.link import (
    frequency_ghz_of,
    refuse_contradiction,
    stated_source,
    unknown_link,
)
from processing.study.methods.archived import ArchivedMethod, archived_method
from processing.study.methods.automatic import AutomaticMethod
from processing.study.methods.given import GivenMethod, given_fades
from processing.study.methods.method import Method
from processing.study.methods.radiometer import RadiometerMethod, RadiometerSky, radiometer_sky
from processing.study.methods.ruler import CrossPolarRuler, RulerMethod
from processing.study.methods.template import TemplateMethod
from processing.study.operator_events import EventLists, with_weather_of_all
from processing.study.recipe import Recipe
from processing.study.run import Run
from processing.study.study import Study
from processing.study.template_file import load_template
from processing.utc import DAY_S, day_span
from processing.workers import Workers

Span = tuple[float, float]
_CONTEXT_S = (2 * CORE_DAYS + MARGIN_DAYS) * DAY_S  # a neighbouring block and all it learns from
_CALIBRATED_DB = 5.0  # attenuation that is seldom less than this still has an offset in it
_DAYS_LOOKED_AT = 8
_AIR_INSTRUMENTS = INSTRUMENTS[1:]  # all but the gauge
_MOST_CHANNELS = 32  # whose records, clear air and rain stay in memory


def open_logs(study: Study, workers: Workers, *, to_process: bool = True) -> Campaign:
    """Open the logs of a study that has one channel, as far as its time needs them."""
    paths, reading = _logs_and_reading(study, "")
    around = study.record.span_s()
    return open_campaign(paths, reading, around=around, workers=workers, to_process=to_process)


def _logs_and_reading(study: Study, name: str) -> tuple[Sequence[Path], ReadOptions]:
    channel = study.channel(name)
    paths = (channel and channel.logs) or study.record.logs
    if not paths:
        raise InputError("the study names no `logs`", study.path)
    reading = study.reading
    if channel and channel.column:
        reading = replace(reading, column=channel.column)
    return paths, study.among_its_files(reading)


@step(Lifetime.MEMORY, in_memory=_MOST_CHANNELS)
def _campaign(
    paths: Sequence[Path],
    reading: ReadOptions,
    around_s: Span,
    stated: Mapping[str, str],
    store: Store,
    workers: Workers,
) -> Campaign:
    """The logs as they were when this store first opened them."""
    campaign = open_campaign(
        paths, reading, around=around_s, workers=workers, store=store, stated=stated
    )
    for file in campaign.files:
        if file.report.doubt:
            raise what_it_holds(file.report.doubt, file.report.path)
    return campaign


@step(Lifetime.MEMORY, in_memory=2 * len(INSTRUMENTS))
def _instrument(
    kind: str, paths: Sequence[Path], options: ReadOptions, site: Observer | None, workers: Workers
) -> Instrument:
    return read_instrument(kind, paths, options, site, workers.progress)


@step(Lifetime.MEMORY, in_memory=2 * len(INSTRUMENTS))
def _digests(paths: Sequence[Path]) -> list[str | None]:
    return [sha256_of(file) for path in paths for file in files_in(path)]


@step(Lifetime.MEMORY, in_memory=_MOST_CHANNELS)
def _clear_air(
    study: Study,
    logged: Mapping[str, str],
    span_s: Span,
    read: Mapping[str, Call[Instrument]],
    workers: Workers,
) -> Derived:
    """`study` has only the sections that bear on the clear air."""
    if not study.measures_clear_air:
        return Derived(study.clear_air.typed, None, [])
    at_site = replace(study, station=study.station_of(logged.get("station")))
    link = link_of(at_site, frequency_ghz_of(study, logged))
    if link is None:
        return Derived(None, None, [str(unknown_link(study, logged))])
    sources = sources_of(at_site, {kind: call.get() for kind, call in read.items()}, link)
    return sources.derive(*span_s, workers.progress)


@step(Lifetime.MEMORY, in_memory=_MOST_CHANNELS)
def _rain_evidence(
    read: Sequence[Call[Instrument]], air: Call[Derived] | None, span_s: Span
) -> RainEvidence:
    """`read` are the gauge, the weather and the radiometer."""
    gauge, weather, brightness = (call.get().content for call in read)
    rain = RainEvidence.of(gauge, weather, brightness, span_s)
    clear_air = air.get().clear_air if air else None
    if clear_air is None:
        return rain
    return rain.with_air(clear_air, span_s, sees_rain=bool(brightness))


def span_in(samples: Samples, time: TimeRange) -> Span:
    """In Unix seconds. A time of day alone needs a record of one day."""
    if time.needs_day and len(days := samples.days) > 1:
        raise InputError(f"the logs cover {len(days)} days, so `start` and `end` need a date")
    return time.span_s(samples.days[0])


def _refuse_unknown_zone(read: Instrument, zone_of_logs: str | None) -> None:
    """Where the logs are in local time, the station's other clocks may be too."""
    if zone_of_logs is None or find_zone(zone_of_logs).utcoffset(None) == timedelta(0):
        return
    for report in read.understood:
        if report.timezone == ASSUMED_UTC:
            cause = f"it names no time zone, and the logs are in {zone_of_logs}. Which is its own?"
            choices = Choice(zone_of_logs, "as the logs"), Choice("UTC", "")
            raise Question(cause, report.path, "ancillary_timezone", choices)


def _is_calibrated(samples: Samples) -> bool:
    """Whether they are attenuation. A link's whole loss is named so too, and needs a reference."""
    if samples.quantity not in ATTENUATIONS:
        return False
    days = samples.days[:: math.ceil(len(samples.days) / _DAYS_LOOKED_AT)]
    level_db = np.concatenate([samples.level(*day_span(day)).values for day in days])
    level_db = level_db[np.isfinite(level_db)]
    return not len(level_db) or bool(np.quantile(-level_db, 0.1) <= _CALIBRATED_DB)


@dataclass(eq=False)
class Engine:
    """Turns a study into the calls of steps. Their results lie in its store.

    So a study that is `changed` repeats only the steps that the change reaches. Threads may
    share an engine.

    Attributes:
        study: What to work out.
        held: Samples in memory, in place of the study's logs.
        store: By default a new one, which knows nothing of the study's cache.
        events: Each channel's marked events, in place of its lists.
    """

    study: Study
    held: Samples | None = None
    store: Store = field(default_factory=Store)
    events: Mapping[str, Sequence[Event]] | None = None

    def changed(self, study: Study, marked: Mapping[str, Sequence[Event]] | None = None) -> Engine:
        """Return the engine of another study, and perhaps of other events, over the same store."""
        return replace(self, study=study, events=marked)

    def with_method(self, method: str) -> Engine:
        """Return the engine of the same study and events with another method."""
        return replace(self, study=self.study.change(method=method))

    def settled(self, workers: Workers) -> Engine:
        """With a method, if the study names none: attenuation is taken as it is given."""
        study = self.study
        if study.names_method or study["method"] != AutomaticMethod.name:
            return self
        is_given = all(_is_calibrated(self.samples(name, workers)) for name in study.channel_names)
        return self.with_method(GivenMethod.name if is_given else AutomaticMethod.name)

    def samples(self, name: str, workers: Workers) -> Samples:
        """Return one channel's record, as far as the study's time and the search need it."""
        if self.held:
            return self.held
        channel, (start_s, end_s) = self.study.channel(name), self.study.record.span_s()
        paths, reading = _logs_and_reading(self.study, name)
        around_s = start_s - _CONTEXT_S, end_s + _CONTEXT_S
        stated = channel.details if channel else {}
        return self.store.get(_campaign, paths, reading, around_s, stated, self.store, workers)

    def span_s(self, workers: Workers) -> Span:
        """Return the study's time in Unix seconds. An end that it leaves open is infinite."""
        return span_in(self.samples(self.study.channel_names[0], workers), self.study.record)

    def instrument(self, kind: str, workers: Workers) -> Instrument:
        """Return what the files of one of `INSTRUMENTS` hold."""
        return self._reading_of(kind, workers).get()

    def _reading_of(self, kind: str, workers: Workers) -> Call[Instrument]:
        study, station = self.study, self.study.station
        paths = study.instruments.paths(kind)
        needs_site = kind in ("soundings", "gnss") and paths
        if needs_site and station and station.is_assumed and study.record.logs:
            logged = self.samples(study.channel_names[0], workers).details()
            station = study.station_of(logged.get("station"))
        site = station.observer if station and needs_site else None
        options = (
            study.among_its_files(study.reading_of(kind).without_logs()) if paths else ReadOptions()
        )
        call = self.store.call(_instrument, kind, paths, options, site, workers)
        _refuse_unknown_zone(call.get(), study["timezone"])
        return call

    def digests(self, kind: str) -> list[str | None]:
        """Return the SHA-256 of each file of an instrument."""
        return self.store.get(_digests, self.study.instruments.paths(kind))

    def sources(self, logged_ghz: float | None, workers: Workers) -> Sources | None:
        """Return the sources of clear air at a frequency; None if the link is not known."""
        read = {kind: self.instrument(kind, workers) for kind in _AIR_INSTRUMENTS}
        link = link_of(self.study, logged_ghz)
        return sources_of(self.study, read, link) if link else None

    def air(self, name: str, workers: Workers) -> Derived:
        """Return one channel's clear air."""
        return self._air_of(name, workers).get()

    def _air_of(self, name: str, workers: Workers) -> Call[Derived]:
        study, samples = self.study, self.samples(name, workers)
        read = {kind: self._reading_of(kind, workers) for kind in _AIR_INSTRUMENTS}
        of_air = Study(
            station=study.station,
            channels=study.channels,
            instruments=replace(study.instruments, gauge=()),
            clear_air=study.clear_air,
        ).change(link_from=study["link_from"])
        return self.store.call(_clear_air, of_air, samples.details(), samples.span_s, read, workers)

    def event_lists(self, workers: Workers) -> dict[str, EventLists]:
        study = self.study
        return EventLists.of(
            study, {name: self.samples(name, workers) for name in study.channel_names}
        )

    def marked(self, workers: Workers) -> Mapping[str, Sequence[Event]]:
        """Return the operator's events of each channel, as they were when first asked for."""
        if self.events is None:
            self.events = {name: lists.read() for name, lists in self.event_lists(workers).items()}
        return self.events

    def _unshared(self, name: str, workers: Workers) -> Analysis:
        study, samples = self.study, self.samples(name, workers)
        search, rain = study.search, RainEvidence()
        if study.reference.method == GivenMethod.name:
            search = replace(search, find_events=False)
        if search.find_events:
            read = [self._reading_of(kind, workers) for kind in ("gauge", "weather", "radiometer")]
            is_measured = any(map(study.instruments.paths, _AIR_INSTRUMENTS))
            air = self._air_of(name, workers) if is_measured else None
            rain = self.store.get(_rain_evidence, read, air, samples.span_s)
        marked = tuple(with_weather_of_all(self.marked(workers), name))
        return Analysis(samples, marked, search, rain, study.priors, self.store)

    def analyses(self, workers: Workers, near_s: Span | None = None) -> dict[str, Analysis]:
        """Return each channel with its events. The shared ones are right only `near_s`."""
        unshared = {name: self._unshared(name, workers) for name in self.study.channel_names}
        start_s, end_s = self.span_s(workers)
        if len(unshared) == 1:
            return unshared
        if near_s and near_s[0] < end_s and near_s[1] > start_s:
            start_s, end_s = (
                max(start_s, near_s[0] - _CONTEXT_S),
                min(end_s, near_s[1] + _CONTEXT_S),
            )
        elif near_s:
            start_s, end_s = near_s
        return self.store.get(sharing.sharing_events, unshared, (start_s, end_s), workers)

    def _archived(self, name: str, workers: Workers) -> ArchivedMethod | None:
        if self.study["method"] != GivenMethod.name:
            return None
        return self.store.get(archived_method, self.samples(name, workers))

    def _radiometer_sky(self, name: str, workers: Workers) -> RadiometerSky:
        study, air = self.study, self._air_of(name, workers)
        if air.get().retrieval:
            return self.store.get(radiometer_sky, air, study.radiometer_fit, study.ruler)
        if study["radiometer"]:
            raise unknown_link(study, self.samples(name, workers).details())
        raise InputError("the radiometer method needs the files of a `radiometer`")

    def method(self, name: str, workers: Workers) -> Method:
        """Return the way in which one channel's reference level is found."""
        study, samples, chosen = self.study, self.samples(name, workers), self.study["method"]
        archived = self._archived(name, workers)
        if archived:
            return archived
        if is_cross_polar(samples.details()):
            return CrossPolarRuler()
        if chosen == TemplateMethod.name:
            template = study["template"]
            if not template:
                raise InputError("the template method needs a `template`")
            template = load_template(template) if isinstance(template, Path) else template
            return TemplateMethod(template, study.template_fit)
        if chosen == RadiometerMethod.name:
            return RadiometerMethod(self._radiometer_sky(name, workers).threshold_db, study.ruler)
        if chosen == GivenMethod.name:
            return GivenMethod.of(samples)
        return RulerMethod(study.ruler) if chosen == RulerMethod.name else AutomaticMethod()

    def _inputs_of(
        self, method: Method, name: str, workers: Workers, near_s: Span | None
    ) -> tuple[Analysis, ClearAir | None]:
        """Return the events and the clear air, with any that the method's own source gives."""
        air = None if isinstance(method, CrossPolarRuler) else self.air(name, workers).clear_air
        analysis = self.analyses(workers, near_s)[name]
        if isinstance(method, RadiometerMethod):
            sky = self._radiometer_sky(name, workers)
            return replace(analysis, also_found=sky.events), sky.calm
        if isinstance(method, GivenMethod):
            span_s = self.span_s(workers)
            fades = self.store.get(given_fades, analysis.campaign, self.study.search, span_s)
            return replace(analysis, also_found=fades), air
        if isinstance(method, ArchivedMethod):
            return analysis.changed(method.with_events(analysis.marked)), air
        return analysis, air

    def run(self, name: str, workers: Workers, near_s: Span | None = None) -> Run:
        """Return one channel's results, which are worked out as they are read."""
        study, method = self.study, self.method(name, workers)
        analysis, air = self._inputs_of(method, name, workers, near_s)
        samples = analysis.campaign
        stated, system_noise_k = stated_source(study, samples.details()), None
        if isinstance(method, ArchivedMethod):
            stated |= method.source
        elif samples.quantity == "cn" and study["system_noise_k"]:
            stated["quantity"], system_noise_k = "attenuation", study["system_noise_k"]
        elif samples.quantity == "cn":
            stated["quantity"] = CN_LOSS
            air = air if isinstance(method, RadiometerMethod) else None
        recipe = Recipe(method, air, study.scintillation, system_noise_k)
        warnings = self._warnings(name, analysis, workers)
        return Run(analysis, recipe, warnings, self._other_inputs(method, workers), stated)

    def _other_inputs(self, method: Method, workers: Workers) -> list[tuple[str, Path]]:
        """Return the kinds and paths of the files that the summary names besides the logs."""
        gauge_paths = self.study.instruments.paths("gauge")
        inputs = [("gauge", file) for path in gauge_paths for file in files_in(path)]
        for lists in self.event_lists(workers).values():
            inputs += [("events", path) for path in lists.sources()]
        if isinstance(method, TemplateMethod) and isinstance(self.study["template"], Path):
            inputs.append(("template", self.study["template"]))
        return list(dict.fromkeys(inputs))

    def runs(self, workers: Workers, near_s: Span | None = None) -> dict[str, Run]:
        """Those of all the channels that have samples then, or else of the first."""
        self.study.refuse_conflicts()
        settled = self.settled(workers)
        if settled is not self:
            return settled.runs(workers, near_s)
        span_s, every = near_s or self.span_s(workers), self.study.channel_names
        names = [name for name in every if self.samples(name, workers).spans(*span_s)]
        refuse_unused(self.study.reading.values(), self.understood(workers))
        for name in every:
            if not self._archived(name, workers):
                self._refuse_unknown_link(self.samples(name, workers))
        return {name: self.run(name, workers, near_s) for name in names or every[:1]}

    def _refuse_unknown_link(self, samples: Samples) -> None:
        study, logged = self.study, samples.details()
        refuse_contradiction(study, logged)
        at_site = replace(study, station=study.station_of(logged.get("station")))
        if study.measures_clear_air and not link_of(at_site, frequency_ghz_of(study, logged)):
            raise unknown_link(study, logged)
        if study["system_noise_k"] and samples.quantity != "cn" and not study.channels:
            advice = 'if the column holds that, give `quantity="cn"`'
            raise SettingError("system_noise_k", f"is for C/N, and these logs are not; {advice}")

    def understood(self, workers: Workers) -> list[ReadReport]:
        """Return how each of the study's logs and each instrument's files were read."""
        logs = (self.samples(name, workers) for name in self.study.channel_names)
        files = (file for own in logs if isinstance(own, Campaign) for file in own.files)
        others = (self.instrument(kind, workers).understood for kind in INSTRUMENTS)
        return [*(file.report.understood for file in files), *itertools.chain(*others)]

    def _warnings(self, name: str, analysis: Analysis, workers: Workers) -> list[str]:
        """What was assumed, and what the study names in vain."""
        study, samples, air = self.study, analysis.campaign, self.air(name, workers)
        read = {kind: self.instrument(kind, workers) for kind in INSTRUMENTS}
        understood = [each for own in read.values() for each in own.understood]
        found = [text for kind in _AIR_INSTRUMENTS for text in read[kind].warnings]
        found += air.warnings + unused(study.reading.select, samples.understood + understood)
        if not study.measures_clear_air and study["elevation_deg"] is not None:
            found.append("`elevation_deg` was not used: no source of clear air is named")
        if samples.quantity == "cn" and not study["system_noise_k"]:
            found.append(
                "the column is C/N, so the results are a loss of C/N, with no total; for "
                "attenuation, give `system_noise_k`"
            )
        if study["gauge"] and not study.search.find_events:
            found.append("`gauge` was not used to find events, since none are being looked for")
        if isinstance(study["template"], Path) and study["method"] != TemplateMethod.name:
            found.append(f"`template` was not used, since the method is {study['method']}")
        if samples.quantity in ATTENUATIONS and study["method"] != GivenMethod.name:
            found.append(
                "this is attenuation already, and a new reference is fitted to it; to keep it as "
                'it is, give `method="none"`'
            )
        if not study.channels and (beside := channels_beside(study.record.logs)):
            found.append(
                f"the logs of other channels lie beside these ({', '.join(beside)}), and share no "
                "events with them here; for all together, give the station's folder and `station`"
            )
        lists = self.event_lists(workers)
        for file in lists[name].files if study["events"] is None else ():
            is_shared = sum(file.path == own.files[0].path for own in lists.values()) > 1
            if is_shared and any(event.kind in UNUSABLE for event in file.read()):
                found.append(
                    f"the faults in {file.source} are taken to hold for every channel; if one "
                    "does not, delete it in the console and mark it on its own channel"
                )
        return found + list(analysis.rain.warnings)
