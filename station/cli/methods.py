"""Options that say how events, the reference level and the clear air are to be found."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from processing.atmosphere.sources import Derived
from processing.beacon import RulerSettings, ScintillationSettings
from processing.campaign import (
    Analysis,
    EventSettings,
    RadiometerSettings,
    Recipe,
    TemplateSettings,
)
from processing.workers import Workers
from station.cli import air, log_options, options
from station.study.choices import Choices
from station.study.methods import CONTEXT_DAYS, METHODS, chosen_analysis, chosen_recipe, method_name


def add_event_options(parser: argparse.ArgumentParser, *, positional: bool = True) -> None:
    log_options.add_log_options(parser, positional=positional)
    group = options.add_settings(parser, "events", EventSettings())
    explanation = "CSV with start_utc,end_utc (default: the events marked in the console)"
    group.add_argument("--events", metavar="FILE", type=Path, help=explanation)
    explanation = "a rain gauge's times and rates, which help to find the events"
    group.add_argument("--gauge", metavar="FILE", type=Path, help=explanation)
    log_options.add_ancillary_options(parser)


def add_method_options(parser: argparse.ArgumentParser, *, positional: bool = True) -> None:
    explanation = "how the reference level is found (default auto, or template with --template)"
    parser.add_argument("--method", choices=METHODS, help=explanation)
    add_event_options(parser, positional=positional)
    options.add_settings(parser, "ruler rule", RulerSettings())
    group = options.add_settings(parser, "template", TemplateSettings())
    group.add_argument("--template", metavar="FILE", type=Path, help="from the template command")
    options.add_settings(parser, "scintillation", ScintillationSettings())
    options.add_settings(parser, "radiometer method", RadiometerSettings())
    air.add_source_options(parser)


@dataclass(frozen=True)
class Opened:
    analysis: Analysis
    start_s: float
    end_s: float
    workers: Workers
    air: Derived


@contextmanager
def opened_analysis(
    parsed: argparse.Namespace, method: str = "", how: log_options.Opening | None = None
) -> Iterator[Opened]:
    choices = Choices.of(vars(parsed))
    with log_options.opened_logs(parsed, CONTEXT_DAYS, how) as logs:
        campaign, progress = logs.campaign, logs.workers.progress
        analysis, derived = chosen_analysis(choices, campaign, campaign.options, method, progress)
        yield Opened(analysis, logs.start_s, logs.end_s, logs.workers, derived)


@contextmanager
def opened_with_recipe(
    parsed: argparse.Namespace, how: log_options.Opening | None = None
) -> Iterator[tuple[Opened, Recipe]]:
    choices = Choices.of(vars(parsed))
    with opened_analysis(parsed, method_name(choices), how) as logs:
        yield logs, chosen_recipe(choices, logs.air)
