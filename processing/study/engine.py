"""The engine: from a study to its channels' samples, events, clear air and results."""

from __future__ import annotations

import copy
import itertools
import math
import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from processing.atmosphere.sources import Derived, Sources
from processing.beacon.analysis import Analysis
from processing.beacon.automatic.blocks import CORE_DAYS, MARGIN_DAYS
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.errors import Choice, InputError, Question
from processing.events import UNUSABLE, Event
from processing.formats.logs.campaign import Campaign
from processing.formats.logs.conversion import what_it_holds
from processing.formats.logs.log_file import Index
from processing.formats.logs.opening import channels_beside, open_campaign
from processing.formats.text.collecting import files_in
from processing.formats.text.dialect import refuse_unused
from processing.formats.text.local_time import find_zone
from processing.formats.text.options import ATTENUATIONS
from processing.formats.text.selection import unused
from processing.formats.text.source import sha256_of
from processing.parameters import SettingError
from processing.read_report import ASSUMED_UTC, ReadReport
from processing.samples import CN_LOSS, Samples
from processing.study import sharing
from processing.study.cache import DayMemory, RunCache
from processing.study.fields import INSTRUMENTS, TimeRange
from processing.study.instruments import Instrument, link_of, read_instrument, sources_of
from processing.study.link import (
    frequency_ghz_of,
    refuse_contradiction,
    stated_source,
    unknown_link,
)
from processing.study.methods.archived import ArchivedMethod
from processing.study.methods.automatic import AutomaticMethod
from processing.study.methods.given import GivenMethod
from processing.study.methods.method import Method
from processing.study.methods.radiometer import RadiometerMethod
from processing.study.methods.ruler import CrossPolarRuler, RulerMethod
from processing.study.methods.template import TemplateMethod
from processing.study.operator_events import EventLists, with_weather_of_all
from processing.study.recipe import Recipe
from processing.study.run import Run
from processing.study.study import Study
from processing.study.template_file import load_template
from processing.utc import DAY_S, day_span
from processing.workers import Workers

T = TypeVar("T")
Span = tuple[float, float]
_CONTEXT_S = (2 * CORE_DAYS + MARGIN_DAYS) * DAY_S  # a neighbouring block and all it learns from
_CALIBRATED_DB = 5.0  # attenuation that is seldom less than this still has an offset in it
_DAYS_LOOKED_AT = 8


def open_logs(
    study: Study,
    workers: Workers,
    name: str = "",
    margin_s: float = 0,
    earlier: Index | None = None,
    *,
    to_process: bool = True,
) -> Campaign:
    """One channel's logs, as far as the study's time and a margin need them."""
    own, reading, (start_s, end_s) = study.channel(name), study.reading, study.record.span_s()
    if not (paths := (own and own.logs) or study.record.logs):
        raise InputError("the study names no `logs`", study.path)
    reading = replace(reading, column=own.column) if own and own.column else reading
    around = start_s - margin_s, end_s + margin_s
    reading = study.among_its_files(reading)
    campaign = open_campaign(
        paths,
        reading,
        around=around,
        workers=workers,
        earlier=earlier,
        to_process=to_process,
    )
    campaign.stated = own.details if own else {}
    return campaign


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


class Engine:
    """Works out each step when it is first asked for, and keeps it under what it depends on.

    So a study that is `changed` repeats only the steps that the change reaches. Threads may
    share an engine.

    Args:
        study: What to work out.
        held: Samples in memory, in place of the study's logs.
        earlier: For each channel, the cache of its last run.
    """

    def __init__(
        self,
        study: Study,
        held: Samples | None = None,
        earlier: Mapping[str, RunCache] | None = None,
    ) -> None:
        self.study, self._held, self.earlier = study, held, earlier or {}
        self._marked: Mapping[str, Sequence[Event]] | None = None
        self._steps: dict[Hashable, tuple[threading.Lock, dict[Hashable, Any]]] = {}

    def changed(self, study: Study, marked: Mapping[str, Sequence[Event]] | None = None) -> Engine:
        """For another study. `marked` takes the place of each channel's lists of events."""
        other = copy.copy(self)
        other.study, other._marked = study, marked
        return other

    def with_method(self, method: str) -> Engine:
        return self.changed(self.study.change(method=method), self._marked)

    def settled(self, workers: Workers) -> Engine:
        """With a method, if the study names none: attenuation is taken as it is given."""
        study = self.study
        if study.names_method or study["method"] != AutomaticMethod.name:
            return self
        is_given = all(_is_calibrated(self.samples(name, workers)) for name in study.channel_names)
        return self.with_method(GivenMethod.name if is_given else AutomaticMethod.name)

    def _step(self, step: Hashable, inputs: Any, work: Callable[[], T]) -> T:
        """The latest two are kept, so that an attempt at a change leaves the present one."""
        lock, done = self._steps.setdefault(step, (threading.Lock(), {}))
        with lock:
            done[inputs] = done.pop(inputs) if inputs in done else work()
            for old in list(done)[:-2]:
                del done[old]
            result: T = done[inputs]
        return result

    def samples(self, name: str, workers: Workers) -> Samples:
        study, earlier = self.study, self.earlier.get(name, RunCache()).logs

        def opened() -> Campaign:
            campaign = open_logs(study, workers, name, _CONTEXT_S, earlier)
            for file in campaign.files:
                if file.report.doubt:
                    raise what_it_holds(file.report.doubt, file.report.path)
            return campaign

        inputs = study.record, study.reading, study.channel(name)
        return self._held or self._step(("logs", name), inputs, opened)

    def span_s(self, workers: Workers) -> Span:
        return span_in(self.samples(self.study.channel_names[0], workers), self.study.record)

    def instrument(self, kind: str, workers: Workers) -> Instrument:
        study, station = self.study, self.study.station
        paths = study.instruments.paths(kind)
        if kind == "soundings" and paths and station and station.is_assumed and study.record.logs:
            logged = self.samples(study.channel_names[0], workers).details()
            station = study.station_of(logged.get("station"))
        site = station.observer if station and kind == "soundings" else None
        inputs = kind, paths, study.among_its_files(study.reading_of(kind).without_logs()), site
        read = self._step(kind, inputs, lambda: read_instrument(*inputs, workers.progress))
        _refuse_unknown_zone(read, study["timezone"])
        return read

    def digests(self, kind: str) -> list[str | None]:
        """The SHA-256 of each file of an instrument."""
        paths = self.study.instruments.paths(kind)
        return self._step(
            ("digests", kind),
            paths,
            lambda: [sha256_of(f) for path in paths for f in files_in(path)],
        )

    def sources(self, logged_ghz: float | None, workers: Workers) -> Sources | None:
        """Of clear air, for a channel of that frequency; None if its link is not known."""
        read = {kind: self.instrument(kind, workers) for kind in INSTRUMENTS[1:]}
        link = link_of(self.study, logged_ghz)
        return sources_of(self.study, read, link) if link else None

    def air(self, name: str, workers: Workers) -> Derived:
        study, samples = self.study, self.samples(name, workers)
        read = tuple(self.instrument(kind, workers) for kind in INSTRUMENTS[1:])

        def derive() -> Derived:
            if not study.measures_clear_air:
                return Derived(study.clear_air.typed, None, [])
            logged = samples.details()
            at_site = self.changed(replace(study, station=study.station_of(logged.get("station"))))
            if not (sources := at_site.sources(frequency_ghz_of(study, logged), workers)):
                return Derived(None, None, [str(unknown_link(study, logged))])
            return sources.derive(*samples.span_s, workers.progress)

        used = [each for each in read if each.content]
        link = study.clear_air, study.station, study["link_from"]
        inputs = samples, *used, *link, study.instruments.wmo
        return self._step(("air", name), inputs, derive)

    def event_lists(self, workers: Workers) -> dict[str, EventLists]:
        study = self.study
        return EventLists.of(
            study, {name: self.samples(name, workers) for name in study.channel_names}
        )

    def marked(self, workers: Workers) -> Mapping[str, Sequence[Event]]:
        """The operator's events of each channel, as they were when first asked for."""
        if self._marked is None:
            self._marked = {name: own.read() for name, own in self.event_lists(workers).items()}
        return self._marked

    def _unshared(self, name: str, workers: Workers) -> Analysis:
        samples, search = self.samples(name, workers), self.study.search
        if self.study.reference.method == GivenMethod.name:
            search = replace(search, find_events=False)
        study = self.study
        read = [
            self.instrument(k, workers)
            for k in ("gauge", "weather", "radiometer")
            if search.find_events
        ]
        is_measured = search.find_events and any(map(study.instruments.paths, INSTRUMENTS[1:]))
        air = self.air(name, workers) if is_measured else None

        def start() -> Analysis:
            gauge, weather, brightness = [each.content for each in read] or [None] * 3
            rain = RainEvidence.of(gauge, weather, brightness, samples.span_s)
            if air and air.clear_air:
                rain = rain.with_air(air.clear_air, samples.span_s, sees_rain=bool(brightness))
            searched = self._step(("search", name), samples, lambda: Analysis(samples))
            return searched.with_rain(rain)

        inputs = samples, air, *(each for each in read if each.content)
        analysis = self._step(("rain", name), inputs, start).with_priors(study.priors)
        analysis = analysis.changed(with_weather_of_all(self.marked(workers), name), search)
        if earlier := self.earlier.get(name):
            self._step(("lent", name), (inputs, search), lambda: earlier.lend_to(analysis))
        return analysis

    def analyses(self, workers: Workers, near_s: Span | None = None) -> dict[str, Analysis]:
        """Each channel with its events. Those that channels share are right only `near_s`."""
        unshared = {name: self._unshared(name, workers) for name in self.study.channel_names}
        start_s, end_s = self.span_s(workers)
        if near_s and near_s[0] < end_s and near_s[1] > start_s:
            start_s, end_s = (
                max(start_s, near_s[0] - _CONTEXT_S),
                min(end_s, near_s[1] + _CONTEXT_S),
            )
        elif near_s:
            start_s, end_s = near_s

        def share() -> dict[str, Analysis]:
            return sharing.sharing_events(unshared, (start_s, end_s), workers)

        inputs = (
            start_s,
            end_s,
            *((a.campaign, a.marked, a.settings, a.rain, a.priors) for a in unshared.values()),
        )
        return self._step("sharing", inputs, share) if len(unshared) > 1 else unshared

    def _archived(self, name: str, workers: Workers) -> ArchivedMethod | None:
        samples = self.samples(name, workers)
        return self._step(("archived", name), samples, lambda: ArchivedMethod.of(samples))

    def method(self, name: str, workers: Workers) -> Method:
        study, samples, chosen = self.study, self.samples(name, workers), self.study["method"]
        if chosen == GivenMethod.name and (archived := self._archived(name, workers)):
            return archived
        if sharing.is_cross_polar(samples.details()):
            return CrossPolarRuler()
        if chosen == TemplateMethod.name:
            if not (template := study["template"]):
                raise InputError("the template method needs a `template`")
            template = load_template(template) if isinstance(template, Path) else template
            return TemplateMethod(template, study.template_fit)
        if chosen == RadiometerMethod.name:
            air, own = self.air(name, workers), (study.radiometer_fit, study.ruler)
            if not ((retrieval := air.retrieval) and air.clear_air):
                if study["radiometer"]:
                    raise unknown_link(study, samples.details())
                raise InputError("the radiometer method needs the files of a `radiometer`")
            simulated = air.clear_air.simulated
            return self._step(
                (chosen, name), (air, own), lambda: RadiometerMethod.of(retrieval, *own, simulated)
            )
        if chosen == GivenMethod.name:
            inputs = samples, study.search, self.span_s(workers)
            return self._step((chosen, name), inputs, lambda: GivenMethod.of(*inputs))
        return RulerMethod(study.ruler) if chosen == RulerMethod.name else AutomaticMethod()

    def run(self, name: str, workers: Workers, near_s: Span | None = None) -> Run:
        """One channel's results, which are worked out as they are read."""
        method = self.method(name, workers)
        air = None if isinstance(method, CrossPolarRuler) else self.air(name, workers).clear_air
        analysis, lists = self.analyses(workers, near_s)[name], self.event_lists(workers)
        others = [
            ("gauge", f) for path in self.study.instruments.paths("gauge") for f in files_in(path)
        ]
        others += [("events", path) for own in lists.values() for path in own.sources()]
        if isinstance(method, TemplateMethod) and isinstance(self.study["template"], Path):
            others.append(("template", self.study["template"]))
        samples, study = analysis.campaign, self.study
        stated, system_noise_k = stated_source(study, samples.details()), None
        if isinstance(method, ArchivedMethod):
            stated |= method.source
        elif samples.quantity == "cn" and study["system_noise_k"]:
            stated["quantity"], system_noise_k = "attenuation", study["system_noise_k"]
        elif samples.quantity == "cn":
            stated["quantity"], air = CN_LOSS, None
        recipe = Recipe(method, air, study.scintillation, system_noise_k)
        warnings = self._warnings(name, analysis, workers)
        run = Run(analysis, recipe, warnings, dict.fromkeys(others), stated)
        earlier = self.earlier.get(name, RunCache())
        run.memory = self._step(("days", name), analysis.campaign, lambda: DayMemory(earlier))
        return run

    def runs(self, workers: Workers, near_s: Span | None = None) -> dict[str, Run]:
        """Those of all the channels that have samples then, or else of the first."""
        self.study.refuse_conflicts()
        span_s, every = near_s or self.span_s(workers), self.study.channel_names
        names = [name for name in every if self.samples(name, workers).spans(*span_s)]
        engine = self.settled(workers)
        refuse_unused(self.study.reading.values(), self.understood(workers))
        for name in every:
            if engine.study["method"] != GivenMethod.name or not engine._archived(name, workers):
                engine._refuse_unknown_link(self.samples(name, workers))
        return {name: engine.run(name, workers, near_s) for name in names or every[:1]}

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
        found = [text for kind in INSTRUMENTS[1:] for text in read[kind].warnings]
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
