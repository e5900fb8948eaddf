"""Options that say how events, the reference level and the clear air are to be found."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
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
from processing.formats import read_events, read_gauge
from processing.workers import Workers
from station.cli import air, log_options, options
from station.study.operator_events import OperatorEvents

_CONTEXT_DAYS = 2 * CORE_DAYS + MARGIN_DAYS  # a neighbouring block and all that it learns from


def add_event_options(parser: argparse.ArgumentParser, *, positional: bool = True) -> None:
    log_options.add_log_options(parser, positional=positional)
    group = options.add_settings(parser, "events", EventSettings())
    explanation = "CSV with start_utc,end_utc (default: the events marked in the console)"
    group.add_argument("--events", metavar="FILE", type=Path, help=explanation)
    explanation = "a rain gauge's times and rates, which help to find the events"
    group.add_argument("--gauge", metavar="FILE", type=Path, help=explanation)


def add_method_options(parser: argparse.ArgumentParser) -> None:
    explanation = "how the reference level is found (default auto, or template with --template)"
    parser.add_argument(
        "--method", choices=["auto", "ruler", "template", "radiometer"], help=explanation
    )
    add_event_options(parser)
    options.add_settings(parser, "ruler rule", RulerSettings())
    group = options.add_settings(parser, "template", TemplateSettings())
    group.add_argument("--template", metavar="FILE", type=Path, help="from the template command")
    options.add_settings(parser, "scintillation", ScintillationSettings())
    options.add_settings(parser, "radiometer method", RadiometerSettings())
    air.add_source_options(parser)


def method_name(parsed: argparse.Namespace) -> str:
    """Refuses options that the method would ignore."""
    name = str(parsed.method or ("template" if parsed.template else "auto"))
    own = {
        ("ruler", "radiometer"): options.given_flags(parsed, RulerSettings()),
        ("template",): options.given_flags(parsed, TemplateSettings())
        + ["--template"] * bool(parsed.template),
        ("radiometer",): options.given_flags(parsed, RadiometerSettings()),
    }
    for names, given in own.items():
        if given and name not in names:
            raise InputError(f"{given[0]} is for --method {names[0]}, not {name}")
    if name in ("template", "radiometer") and not getattr(parsed, name):
        raise InputError(
            f"--method {name} needs --{name} {'FILE' if name == 'template' else 'PATH'}"
        )
    return name


def _method(parsed: argparse.Namespace, name: str, derived: Derived) -> Method:
    ruler = options.chosen_settings(parsed, RulerSettings())
    if name == "template":
        settings = options.chosen_settings(parsed, TemplateSettings())
        return TemplateMethod(load_template(parsed.template), settings)
    if name == "radiometer":
        assert derived.retrieval
        assert derived.clear_air
        threshold = options.chosen_settings(parsed, RadiometerSettings())
        return RadiometerMethod.of(derived.retrieval, threshold, ruler, derived.clear_air.simulated)
    return RulerMethod(ruler) if name == "ruler" else AutomaticMethod()


@dataclass(frozen=True)
class Opened:
    analysis: Analysis
    start_s: float
    end_s: float
    workers: Workers
    air: Derived


@contextmanager
def opened_analysis(
    parsed: argparse.Namespace, method: str = "", *, with_air: bool = True
) -> Iterator[Opened]:
    """--events corrects the automatic method's events; for the others it is the whole list."""
    settings = options.chosen_settings(parsed, EventSettings())
    if parsed.events and parsed.find_events is None and method != "auto":
        settings = replace(settings, find_events=False)
    with log_options.opened_logs(parsed, _CONTEXT_DAYS) as logs:
        campaign = logs.campaign
        if parsed.events:
            marked = read_events(parsed.events, campaign.days, parsed.date_order)
        else:
            marked = OperatorEvents.of(campaign).read()
        gauge = read_gauge(parsed.gauge, campaign.options.of_times()) if parsed.gauge else None
        derived = Derived(None, None, [])
        if with_air:
            derived = air.chosen_clear_air(parsed, campaign, logs.workers.progress)
        campaign.warnings += derived.warnings
        rain = RainSeen()
        if settings.find_events:
            rain = RainSeen.of(gauge, derived.weather, derived.brightness, campaign.span_s)
        elif gauge:
            campaign.warnings.append("--gauge was not used, since no events are being looked for")
        campaign.warnings += rain.warnings
        analysis = Analysis(campaign, marked, settings, rain)
        yield Opened(analysis, logs.start_s, logs.end_s, logs.workers, derived)


@contextmanager
def opened_with_recipe(parsed: argparse.Namespace) -> Iterator[tuple[Opened, Recipe]]:
    name = method_name(parsed)
    scintillation = options.chosen_settings(parsed, ScintillationSettings())
    with opened_analysis(parsed, name) as logs:
        yield logs, Recipe(_method(parsed, name, logs.air), logs.air.clear_air, scintillation)
