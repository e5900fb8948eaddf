"""Open logs or a study into the workspace, asking what the logs leave open."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from fadewatch.studies.saved import channel_of, is_study, open_study
from gui.analysis.questions import Questions, Reading
from gui.analysis.saving import may_leave
from gui.analysis.site import SiteOfLogs
from gui.analysis.workspace import ALL_TIME, Workspace
from processing.formats.logs.campaign import Campaign
from processing.formats.text.options import ReadOptions
from processing.parameters import full_path
from processing.study.engine import Engine, Span
from processing.study.results_folder import engine_of
from processing.study.study import Study
from processing.study.study_file import load_study
from processing.workers import Workers
from station.settings.studies import with_channels

# What was said of some logs does not hold for others.
_OF_THE_LOGS = (
    "gauge",
    "frequency_ghz",
    "elevation_deg",
    "climate",
    "method",
    "start",
    "end",
    "events",
    "system_noise_k",
    "dynamic_range_db",
)
_Opened = tuple[Study, Engine, dict[str, Campaign], Study | None]


class Opener(QObject):
    starting = Signal()
    opened = Signal(list)  # the paths that open the same again

    def __init__(
        self, workspace: Workspace, site: SiteOfLogs, questions: Questions, window: QWidget
    ) -> None:
        super().__init__(window)
        self._workspace, self._site, self._window, self.questions = (
            workspace,
            site,
            window,
            questions,
        )
        self.asked = False  # whether anything has been asked for yet

    @property
    def paths(self) -> list[Path]:
        return list(self._workspace.study.record.logs)

    def open(
        self, paths: Sequence[Path], options: ReadOptions | None = None, span_s: Span = ALL_TIME
    ) -> None:
        """Logs, or one study. With no options, those that the user last gave for these logs."""
        paths, usual, station = list(map(full_path, paths)), ReadOptions(), self._site.station
        if not paths[1:] and is_study(paths[0]):
            self.open_study(partial(open_study, paths[0]), span_s, channel_of(paths[0]))
            return
        channel, others = "", [full_path(station.data_folder / c.name) for c in station.channels]
        if not paths[1:] and paths[0] in others:  # it opens with those that it shares events with
            channel, paths = paths[0].name, [paths[0].parent]
        if may_leave(self._workspace, self._window):
            options = (
                options
                if options and options != usual
                else self.questions.last_used("log", paths, usual)
            )
            self._read(paths, options, span_s, channel)

    def open_study(
        self, find: Callable[[], Study], span_s: Span = ALL_TIME, channel: str = ""
    ) -> None:
        """`find` runs on another thread."""
        if may_leave(self._workspace, self._window):
            failed = partial(self.questions.failed, None, "Cannot open the study")
            self._start(find, lambda study: study, span_s, channel, failed)

    def reload(self, options: ReadOptions | None = None) -> None:
        """Read every file again, or read the logs in another way."""
        workspace, study = self._workspace, self._workspace.study
        if not workspace.campaign:
            return
        is_as_saved = study.path and study.path.is_file() and not (workspace.is_modified or options)
        study = replace(study, reading=options or study.reading)
        find = partial(load_study, study.path) if study.path and is_as_saved else lambda: study
        reading = Reading("log", self.paths, study.reading, self.reload)
        failed = partial(self.questions.failed, reading, "Cannot open the logs")
        span_s = ALL_TIME if options else workspace.span_s
        self._start(find, lambda found: found, span_s, workspace.channel, failed)

    def reopen(self, study: Study) -> None:
        """Read the open logs again by a study that has other channels or reading options."""
        reading = Reading(
            "log", self.paths, study.reading, lambda own: self.reopen(replace(study, reading=own))
        )
        failed = partial(self.questions.failed, reading, "Cannot open the logs")
        self._start(lambda: study, lambda found: found, ALL_TIME, self._workspace.channel, failed)

    def close(self) -> None:
        """Begin a new study, with no logs and every setting at its default."""
        if may_leave(self._workspace, self._window):
            self._workspace.jobs.drop("Opening logs")
            self.questions.closed("log")
            self.asked, self._workspace.saved = True, None
            self._workspace.open(Engine(Study()), {})

    def _read(self, paths: list[Path], options: ReadOptions, span_s: Span, channel: str) -> None:
        """The settings of a study that was never saved go on to the new logs."""

        def carried() -> Study:
            study = Study() if self._workspace.study.path else self._workspace.study
            if self._workspace.campaign and paths != self.paths:
                study = study.change(**dict.fromkeys(_OF_THE_LOGS))
            study = replace(study.change(logs=paths), reading=options, channels=())
            return with_channels(study, self._site.station)

        study, again = carried(), partial(self._read, paths, span_s=span_s, channel=channel)
        failed = partial(
            self.questions.failed, Reading("log", paths, options, again), "Cannot open the logs"
        )
        self._start(lambda: study, lambda _: carried(), span_s, channel, failed)

    def _start(
        self,
        find: Callable[[], Study],
        at_the_end: Callable[[Study], Study],
        span_s: Span,
        channel: str,
        failed: Callable[[Exception], None],
    ) -> None:
        """`at_the_end` brings in what the user has set while the logs were being read."""

        def work(crew: Workers) -> _Opened:
            study = find()
            engine = engine_of(study if study.names_method else study.change(method=None))
            logs = {name: engine.samples(name, crew) for name in study.channel_names}
            saved = load_study(study.path) if study.path and study.path.is_file() else None
            campaigns = {name: own for name, own in logs.items() if isinstance(own, Campaign)}
            return study, engine.settled(crew), campaigns, saved

        def adopt(result: _Opened) -> None:
            opened, engine, campaigns, self._workspace.saved = result
            study, first = at_the_end(opened), next(iter(campaigns.values()))
            if not study.names_method:  # the next logs may need another
                study = replace(study.change(method=engine.study["method"]), names_method=False)
            reading = Reading("log", study.record.logs, study.reading, self.reload)
            self.questions.succeeded(reading, first.understood, first.files[0].report.columns)
            self._workspace.open(engine.changed(study), campaigns, span_s, channel)
            self.opened.emit([study.path] if study.path and study.path.is_file() else self.paths)

        self.asked = True
        self.starting.emit()
        self._workspace.jobs.spread("Opening logs", work, adopt, failed)
