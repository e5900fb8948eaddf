"""Bring a study's folder up to date: the attenuation, then the tables, figures and report."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path

from processing.errors import InputError
from processing.formats.results.channels import CHANNELS, open_channels, write_channels
from processing.formats.text.atomic import finish_staged, staged
from processing.formats.text.source import sha256_of
from processing.reporting.files import write_figure, write_report
from processing.study import manifest
from processing.study.cache import RunCache
from processing.study.engine import Engine
from processing.study.figures import figure_of
from processing.study.result_files import set_aside_leftovers, write_results
from processing.study.run import Run
from processing.study.station_statistics import StationStatistics
from processing.study.study import Study
from processing.study.study_file import missing_files, study_text
from processing.workers import Workers

TABLES, FIGURES, REPORT = "statistics", "figures", "report.pdf"


def folder_of(study: Study) -> Path:
    if not study.path:
        raise InputError("the study has no folder for its results yet; save it first")
    return study.path.parent


def engine_of(study: Study, update: bool = True) -> Engine:
    """With the work that the last run kept in the study's folder."""
    for _, error in missing_files(study):
        raise error
    names = study.channel_names if update and study.path else ()
    return Engine(study, earlier={name: RunCache.of(folder_of(study) / name) for name in names})


def write_attenuation(
    study: Study, workers: Workers, update: bool = True, beside: Mapping[str, bytes] | None = None
) -> tuple[Engine, dict[str, Run]]:
    """Write the study's file and each channel's results: all of them, or none.

    With `update`, the days that no change can affect are kept. `beside` are further files.
    """
    finish_staged(out := folder_of(study))
    engine = engine_of(study, update).settled(workers)
    runs, span_s = engine.runs(workers), engine.span_s(workers)
    study = engine.study.settled(next(iter(runs.values())).source.get("station"))
    assert study.path
    files, inputs = (
        {study.path.name: study_text(study), **(beside or {})},
        manifest.inputs_of(engine, workers),
    )
    with staged(out) as stage:
        outputs: dict[str, str | None] = {}
        for name, run in runs.items():
            earlier = engine.earlier.get(name, RunCache())
            written = write_results(run, out / name, stage / name, span_s, workers, earlier)
            outputs |= {Path(name, file).as_posix(): digest for file, digest in written.items()}
        if study.channels:
            write_channels(stage, list(runs))
            outputs[CHANNELS] = sha256_of(stage / CHANNELS)
        for name, content in files.items():
            if not (out / name).is_file() or (out / name).read_bytes() != content:
                (stage / name).write_bytes(content)
        manifest.write(stage, study, manifest.ATTENUATION, inputs, outputs)
        for name, run in runs.items():
            set_aside_leftovers(run, out / name, stage / name)
    if not study.channels:
        (out / CHANNELS).unlink(missing_ok=True)  # of an earlier run
    return engine.changed(study, engine.marked(workers)), runs


def run_study(study: Study, workers: Workers) -> tuple[dict[str, Run], StationStatistics]:
    """Bring everything up to date. A figure that the record cannot give is a warning."""
    engine, runs = write_attenuation(study, workers)
    out, study = folder_of(study), engine.study
    results, before = open_channels(out), manifest.read(out)
    counted = StationStatistics.count(engine, workers, results)
    with staged(out) as stage:
        counted.write_tables(stage / TABLES)
        for choice in study.figures:
            try:
                panels, details = figure_of(engine, choice, results, workers, counted)
            except InputError as error:
                warnings.warn(f"{choice.file_name} was not drawn: {error}", stacklevel=2)
                continue
            file = stage / FIGURES / choice.file_name
            for path in dict.fromkeys([file, file.with_suffix(".csv")]):
                write_figure(panels, path, choice, details)
        write_report(counted.report(workers), stage / REPORT)
        made = (path for path in sorted(stage.rglob("*")) if path.is_file())
        outputs = {path.relative_to(stage).as_posix(): sha256_of(path) for path in made}
        manifest.write(
            stage, study, manifest.PUBLICATION, before[manifest.ATTENUATION]["inputs"], outputs
        )
    for name, digest in before.get(manifest.PUBLICATION, {}).get("outputs", {}).items():
        is_ours = Path(name).parent.name in (TABLES, FIGURES) and len(Path(name).parts) == 2
        if is_ours and name not in outputs and sha256_of(out / name) == digest:
            (out / name).unlink()  # the study no longer gives it, and nobody has changed it
    return runs, counted


def differences(study: Study, workers: Workers) -> list[str]:
    """Why the results are not what a run would make now; empty if they are. Nothing is written."""
    found = manifest.differences(study, manifest.inputs_of(engine_of(study), workers))
    if manifest.PUBLICATION not in manifest.read(out := folder_of(study)):
        there = (name for name in (TABLES, FIGURES, REPORT) if (out / name).exists())
        found += [f"it is not known what {name} was made from" for name in there]
    return found
