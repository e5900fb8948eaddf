"""From the user's choices to the events and the method of a run."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from processing.atmosphere.sources import Derived
from processing.beacon import RainSeen, RulerSettings, ScintillationSettings
from processing.beacon.automatic.blocks import CORE_DAYS, MARGIN_DAYS
from processing.campaign import (
    Analysis,
    AutomaticMethod,
    EventSettings,
    Method,
    RadiometerMethod,
    RadiometerSettings,
    Recipe,
    RulerMethod,
    TemplateMethod,
    TemplateSettings,
    load_template,
)
from processing.errors import InputError
from processing.formats import Campaign, ReadOptions, read_events, read_gauge
from processing.formats.text.selection import unused
from processing.samples import Samples
from processing.understood import ASSUMED_UTC, grouped
from processing.workers import Progress
from station.study.air import chosen_clear_air
from station.study.choices import Choices
from station.study.operator_events import OperatorEvents

METHODS = ("auto", "ruler", "template", "radiometer")
CONTEXT_DAYS = 2 * CORE_DAYS + MARGIN_DAYS  # a neighbouring block and all that it learns from


def method_name(choices: Choices) -> str:
    """Refuses options that the method would ignore."""
    if (name := choices.method or ("template" if choices.template else "auto")) not in METHODS:
        raise InputError(f"--method must be one of {', '.join(METHODS)}, not {name!r}")
    template = ["--template"] if choices.template else []
    own = {
        ("ruler", "radiometer"): choices.flags_of(RulerSettings()),
        ("template",): choices.flags_of(TemplateSettings()) + template,
        ("radiometer",): choices.flags_of(RadiometerSettings()),
    }
    for names, given in own.items():
        if given and name not in names:
            raise InputError(f"{given[0]} is for --method {names[0]}, not {name}")
    needed = {"template": "FILE", "radiometer": "PATH"}
    if name in needed and not getattr(choices, name):
        raise InputError(f"--method {name} needs --{name} {needed[name]}")
    return name


def chosen_analysis(
    choices: Choices, samples: Samples, reading: ReadOptions, method: str, progress: Progress
) -> tuple[Analysis, Derived]:
    """Given events correct the automatic method's; for the others they are the whole list."""
    settings, marked = choices.settings(EventSettings()), choices.events
    if marked is not None and "find_events" not in choices.others and method != "auto":
        settings = replace(settings, find_events=False)
    if isinstance(marked, Path):
        marked = read_events(marked, samples.days, reading.date_order)
    elif marked is None and isinstance(samples, Campaign):
        marked = OperatorEvents.of(samples).read()
    gauge = read_gauge(choices.gauge, reading.for_ancillary()) if choices.gauge else None
    air, rain = chosen_clear_air(choices, samples, reading.for_ancillary(), progress), RainSeen()
    others = [each for own in (gauge, air.clear_air) if own for each in own.understood]
    samples.warnings += air.warnings + unused(reading.select, samples.understood + others)
    samples.warnings += [
        f"{each.path}: its times were taken as UTC, since --timezone is for the logs alone; if "
        "they are local too, give --ancillary-timezone"
        for each in grouped(others)
        if each.timezone == ASSUMED_UTC and reading.timezone not in (None, "UTC")
    ]
    if settings.find_events:
        rain = RainSeen.of(gauge, air.weather, air.brightness, samples.span_s)
    elif gauge:
        samples.warnings.append("--gauge was not used, since no events are being looked for")
    samples.warnings += rain.warnings
    return Analysis(samples, marked or (), settings, rain), air


def chosen_recipe(choices: Choices, air: Derived) -> Recipe:
    name, ruler = method_name(choices), choices.settings(RulerSettings())
    method: Method = RulerMethod(ruler) if name == "ruler" else AutomaticMethod()
    if choices.template:
        settings = choices.settings(TemplateSettings())
        method = TemplateMethod(load_template(choices.template), settings)
    elif name == "radiometer" and air.retrieval and air.clear_air:
        threshold = choices.settings(RadiometerSettings())
        method = RadiometerMethod.of(air.retrieval, threshold, ruler, air.clear_air.simulated)
    return Recipe(method, air.clear_air, choices.settings(ScintillationSettings()))
