"""What a command works on: its cores, and the logs or the run that its flags describe."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fadewatch.cli.terminal import progress_bar, warn
from fadewatch.flags.study_options import given
from processing.formats.logs.campaign import Campaign
from processing.study.engine import Engine, open_logs, span_in
from processing.study.run import Run
from processing.study.study import Study
from processing.workers import Workers, all_cores, reuse_memory
from station.settings.profile_file import load_profile
from station.settings.studies import at_station


@contextmanager
def workers_for(parsed: argparse.Namespace) -> Iterator[Workers]:
    """Yield the cores that `--jobs` allows, with a progress bar on a terminal."""
    reuse_memory()
    cores = math.ceil(min(vars(parsed).get("jobs") or math.inf, all_cores()))
    with progress_bar() as progress, Workers(cores, progress) as workers:
        yield workers


@contextmanager
def opened_logs(
    parsed: argparse.Namespace, *, to_process: bool = True
) -> Iterator[tuple[Campaign, tuple[float, float], Workers]]:
    """Yield the logs with the time asked for. Warnings wait, so that an error stands alone."""
    if parsed.station:
        load_profile(parsed.station)
    study = Study().given(**given(parsed))
    with workers_for(parsed) as workers:
        campaign = open_logs(study, workers, to_process=to_process)
        yield campaign, span_in(campaign, study.record), workers
    warn(*campaign.warnings)


@contextmanager
def opened_run(
    parsed: argparse.Namespace, **implied: Any
) -> Iterator[tuple[Run, tuple[float, float], Workers]]:
    """Like `opened_logs`, with the events, the method and the clear air of that one channel."""
    study = Study().given(**implied | given(parsed))
    engine = Engine(at_station(study, parsed.station, channels=False))
    with workers_for(parsed) as workers:
        run = engine.runs(workers)[""]
        yield run, engine.span_s(workers), workers
    warn(*run.input_warnings)
