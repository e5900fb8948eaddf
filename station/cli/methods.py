"""Options that say how events, the reference level and the clear air are to be found."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from processing.beacon import (
    Analysis,
    AutomaticMethod,
    EventSettings,
    Method,
    Recipe,
    RulerMethod,
    RulerSettings,
    ScintillationSettings,
    TemplateMethod,
    TemplateSettings,
    load_template,
)
from processing.beacon.automatic.blocks import CORE_DAYS, MARGIN_DAYS
from processing.clear_air import ClearAir, TypedClearAir
from processing.errors import InputError
from processing.formats import read_events
from processing.parameters import SettingError
from processing.workers import Workers
from station.cli import options
from station.operator_events import OperatorEvents

_CONTEXT_DAYS = 2 * CORE_DAYS + MARGIN_DAYS  # a neighbouring block and all that it learns from


def add_event_options(parser: argparse.ArgumentParser) -> None:
    options.add_log_options(parser)
    group = options.add_settings(parser, "events", EventSettings())
    explanation = "CSV with start_utc,end_utc (default: the events marked in the console)"
    group.add_argument("--events", metavar="FILE", type=Path, help=explanation)


def add_clear_air_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("clear air, for the total attenuation").add_argument
    explanation = "typed in: one value, or three for 00, 12 and 24 UTC"
    add("--clear-air", metavar="DB", type=float, nargs="+", help=explanation)


def add_method_options(parser: argparse.ArgumentParser) -> None:
    explanation = "how the reference level is found (default auto, or template with --template)"
    parser.add_argument("--method", choices=["auto", "ruler", "template"], help=explanation)
    add_event_options(parser)
    options.add_settings(parser, "ruler rule", RulerSettings())
    group = options.add_settings(parser, "template", TemplateSettings())
    group.add_argument("--template", metavar="FILE", type=Path, help="from the template command")
    options.add_settings(parser, "scintillation", ScintillationSettings())
    add_clear_air_options(parser)


def chosen_clear_air(parsed: argparse.Namespace) -> ClearAir | None:
    if not (values := parsed.clear_air):
        return None
    if len(values) not in (1, 3):
        raise InputError("--clear-air takes one value, or three for 00, 12 and 24 UTC")
    try:
        return TypedClearAir(*(values * 3)[:3])
    except SettingError as error:
        raise InputError(f"--clear-air {error.complaint}") from None


def chosen_recipe(parsed: argparse.Namespace) -> Recipe:
    scintillation = options.chosen_settings(parsed, ScintillationSettings())
    return Recipe(_method(parsed), chosen_clear_air(parsed), scintillation)


def _method(parsed: argparse.Namespace) -> Method:
    name = parsed.method or ("template" if parsed.template else "auto")
    own = {"ruler": RulerSettings(), "template": TemplateSettings()}
    for other, defaults in own.items():
        given = options.given_flags(parsed, defaults)
        given += ["--template"] * bool(other == "template" and parsed.template)
        if other != name and given:
            raise InputError(f"{given[0]} is for --method {other}, not {name}")
    if name == "ruler":
        return RulerMethod(options.chosen_settings(parsed, RulerSettings()))
    if name == "template":
        if not parsed.template:
            raise InputError("--method template needs --template FILE, from the template command")
        settings = options.chosen_settings(parsed, TemplateSettings())
        return TemplateMethod(load_template(parsed.template), settings)
    return AutomaticMethod()


@dataclass(frozen=True)
class Opened:
    analysis: Analysis
    start_s: float
    end_s: float
    workers: Workers


@contextmanager
def opened_analysis(parsed: argparse.Namespace, method: Method | None = None) -> Iterator[Opened]:
    """--events corrects the automatic method's events; for the others it is the whole list."""
    settings = options.chosen_settings(parsed, EventSettings())
    if parsed.events and parsed.find_events is None and not isinstance(method, AutomaticMethod):
        settings = replace(settings, find_events=False)
    with options.opened_logs(parsed, _CONTEXT_DAYS) as logs:
        campaign = logs.campaign
        if parsed.events:
            marked = read_events(parsed.events, campaign.days, parsed.date_order)
        else:
            marked = OperatorEvents.of(campaign).read()
        yield Opened(Analysis(campaign, marked, settings), logs.start_s, logs.end_s, logs.workers)
