"""Bring a study's folder up to date: the attenuation, then the tables, figures and report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from processing.errors import InputError
from processing.formats.logs.day_log import NAME_PATTERN
from processing.formats.results.channels import open_channels, write_channels
from processing.formats.results.folder import CHANNELS, ResultFolder
from processing.formats.results.written import Written, days_as_written, with_stamps, write_days
from processing.formats.store.steps import Store
from processing.formats.text import dialect
from processing.formats.text.source import sha256_of
from processing.formats.writing.cache import RUN, remove_earlier_caches
from processing.formats.writing.lock import locked
from processing.formats.writing.ownership import Inputs, Tell, warn
from processing.formats.writing.stage import PUBLICATION, Stage, staged
from processing.read_report import ReadReport
from processing.reporting.files import write_figure, write_report
from processing.study import manifest
from processing.study.engine import Engine
from processing.study.figures import figure_of
from processing.study.result_files import result_files, write_results
from processing.study.run import Run
from processing.study.station_statistics import StationStatistics, counting_of
from processing.study.study import Study
from processing.study.study_file import (
    missing_files,
    refuse_if_edited,
    single_files,
    study_text,
    written_as,
)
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
    return Engine(study, store=Store(folder_of(study) if update and study.path else None))


def write_attenuation(
    study: Study,
    workers: Workers,
    update: bool = True,
    beside: Mapping[str, bytes] | None = None,
    tell: Tell = warn,
) -> tuple[Engine, dict[str, Run]]:
    """Write the study's file and each channel's results: all of them, or none.

    Args:
        study: With the path of its file, which need not exist yet.
        workers: Cores and progress.
        update: Whether to keep the days that no change can affect.
        beside: Further files, by their names.
        tell: Gets a message if a file was moved aside, or the study was edited meanwhile.
    """
    with locked(out := folder_of(study), workers.progress):
        study = refuse_if_edited(study)
        _refuse_to_overwrite_inputs(study)
        engine = engine_of(study, update).settled(workers)
        runs, span_s = engine.runs(workers), engine.span_s(workers)
        study = engine.study.settled(next(iter(runs.values())).source.get("station"))
        study = _with_dialects(study, engine.understood(workers), tell)
        inputs = manifest.inputs_of(engine, workers)
        with staged(out, manifest.input_files(out, inputs), tell, is_results=True) as stage:
            _take_in_manifest(stage, study)
            counting = counting_of(engine, workers, span_s)
            written, outputs = Written(), dict[str, str | None]()
            for name, run in runs.items():
                earlier = days_as_written(out, name) if update else {}
                written[name], digests = write_results(run, stage, name, counting, earlier, workers)
                outputs |= digests
            write_days(stage.path, written)
            outputs |= _write_channels(stage, study)
            for name, content in (beside or {}).items():
                (stage.path / name).write_bytes(content)
            manifest.write(stage.path, study, manifest.ATTENUATION, inputs, outputs)
            study = _write_study(stage, study, tell)
        with suppress(OSError):  # the files have their last times only now that they are in place
            write_days(out, {name: with_stamps(out / name, written[name]) for name in written})
        engine.store.save(out)
        remove_earlier_caches(out, study.channel_names)
    return engine.changed(study, engine.marked(workers)), runs


def _with_dialects(study: Study, reports: Sequence[ReadReport], tell: Tell) -> Study:
    """Return the study with the dialects in which its files were read."""
    for path in dialect.changed_since(study.dialects, reports)[:1]:
        tell(f"{path} is not read in the dialect that the study had saved; its own is saved now")
    return replace(study, dialects=dialect.to_save(reports))


def _refuse_to_overwrite_inputs(study: Study) -> None:
    """Refuse before any work is done. The stage refuses too, and knows the files in folders."""
    named = Inputs(single_files(study))
    logs = {path.resolve() for path in study.log_paths}
    for folder in (folder_of(study) / name for name in study.channel_names):
        for path in result_files(folder):
            if path.parent != folder and path.parent.resolve() in logs:
                raise InputError("these are the logs, which are never replaced", path.parent)
            if named.holds(path):
                named.refuse(path)


def _take_in_manifest(stage: Stage, study: Study) -> None:
    """Give the stage the checksums of all but the days, which are replaced even if damaged."""
    written = manifest.outputs(stage.folder)
    stage.manifest = {
        name: digest for name, digest in written.items() if not Path(name).match(NAME_PATTERN)
    }
    if written:
        stage.replaceable.add(RUN)


def _write_channels(stage: Stage, study: Study) -> dict[str, str | None]:
    if study.channels:
        write_channels(stage.path, study.channel_names)
        return {CHANNELS: sha256_of(stage.path / CHANNELS)}
    # Any file of this name would have the results taken for those of several channels.
    written = (stage.manifest or {}).get(CHANNELS)
    is_ours = written and written == sha256_of(stage.folder / CHANNELS)
    (stage.obsolete if is_ours else stage.leftovers).append(CHANNELS)
    return {}


def _write_study(stage: Stage, study: Study, tell: Tell) -> Study:
    assert study.path
    if sha256_of(study.path) != study.sha256:
        tell(_edited_meanwhile(study))
        return study
    text = study_text(study)
    if not study.path.is_file() or study.path.read_bytes() != text:
        (stage.path / study.path.name).write_bytes(text)
        stage.replaceable.add(study.path.name)
    return written_as(study, text)


def _edited_meanwhile(study: Study) -> str:
    return (
        f"{study.path} was edited during the run, and is left as it is. The results are of the "
        "study as it was before, so run it again"
    )


def run_study(
    study: Study, workers: Workers, tell: Tell = warn
) -> tuple[dict[str, Run], StationStatistics]:
    """Bring everything up to date. `tell` also gets each figure that the record cannot give."""
    with locked(out := folder_of(study), workers.progress):
        engine, runs = write_attenuation(study, workers, tell=tell)
        study = engine.study
        assert study.path
        was_edited = sha256_of(study.path) != study.sha256
        results = open_channels(out, engine.store)
        inputs = manifest.read(out)[manifest.ATTENUATION]["inputs"]
        inputs |= manifest.logbook_of(study, results)
        counted = StationStatistics.count(engine, workers, results)
        with staged(out, manifest.input_files(out, inputs), tell) as stage:
            stage.manifest = manifest.outputs(out)
            stage.obsolete += [
                name for name in stage.manifest if Path(name).parent.as_posix() in (TABLES, FIGURES)
            ]
            counted.write_tables(stage, TABLES)
            for choice in study.figures:
                try:
                    panels, details = figure_of(engine, choice, results, workers, counted)
                except InputError as error:
                    tell(f"{choice.file_name} was not drawn: {error}")
                    continue
                file = stage.path / FIGURES / choice.file_name
                for path in dict.fromkeys([file, file.with_suffix(".csv")]):
                    write_figure(panels, path, choice, details)
            write_report(counted.report(workers), stage.path / REPORT)
            outputs = {name: sha256_of(stage.path / name) for name in stage.names()}
            manifest.write(stage.path, study, PUBLICATION, inputs, outputs)
        engine.store.save(out)
        if not was_edited and sha256_of(study.path) != study.sha256:
            tell(_edited_meanwhile(study))
    return runs, counted


def differences(study: Study, workers: Workers) -> list[str]:
    """Why the results are not what a run would make now; empty if they are. Nothing is written."""
    out, inputs = folder_of(study), manifest.inputs_of(engine_of(study), workers)
    is_published = PUBLICATION in manifest.read(out)
    if is_published:
        with suppress(InputError):  # the damaged result is named below
            results = open_channels(out)
            inputs |= manifest.logbook_of(study, results)
    found = manifest.differences(study, inputs)
    if not is_published:
        there = (name for name in (TABLES, FIGURES, REPORT) if (out / name).exists())
        found += [f"it is not known what {name} was made from" for name in there]
    return found


def files_read(study: Study, results: Mapping[str, ResultFolder]) -> list[Path]:
    """Return the files of some results and of their study, which no output may replace."""
    paths = single_files(study)
    for channel in results.values():
        paths += result_files(channel.path)
    if study.path:
        inputs = manifest.read(study.path.parent).get(manifest.ATTENUATION, {}).get("inputs", {})
        paths += manifest.input_files(study.path.parent, inputs)
    return paths
