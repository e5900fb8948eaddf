"""Open logs into the workspace, asking what they leave open."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gui.analysis.workspace import Workspace
from gui.dialogs.reading_dialog import ReadingDialog
from gui.widgets.jobs import Jobs
from gui.widgets.messages import explain, show_message
from processing.errors import Question
from processing.formats import Campaign, ReadOptions, open_campaign

_ALL_TIME = (-math.inf, math.inf)


class Opener(QObject):
    opened = Signal(list)

    def __init__(self, workspace: Workspace, jobs: Jobs, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._jobs, self._window = workspace, jobs, window
        self.paths: list[Path] = []
        self.asked = False  # whether anything has been asked for yet

    def open(
        self,
        paths: Sequence[Path],
        options: ReadOptions | None = None,
        span_s: tuple[float, float] = _ALL_TIME,
    ) -> None:
        answers, self.asked = options or ReadOptions(), True

        def opened(campaign: Campaign) -> None:
            self.paths = list(paths)
            self._workspace.open(campaign, span_s)
            self.opened.emit(self.paths)

        def failed(error: Exception) -> None:
            if isinstance(error, Question) and error.path:
                self._ask(ReadingDialog(error.path, answers, error, self._window), paths, span_s)
            else:
                show_message(self._window, "Cannot open the logs", explain(error))

        self._jobs.spread(
            "Opening logs", lambda crew: open_campaign(paths, answers, workers=crew), opened, failed
        )

    def reload(self) -> None:
        if campaign := self._workspace.campaign:
            self.open(self.paths, campaign.options, self._workspace.span_s)

    def change_options(self) -> None:
        """Open the same logs again, with another column, time zone or unlock level."""
        if campaign := self._workspace.campaign:
            report = campaign.files[0].report
            options = campaign.options
            if len(report.columns) > 1:
                options = dataclasses.replace(options, column=report.column)
            dialog = ReadingDialog(report.path, options, None, self._window, report.columns)
            self._ask(dialog, self.paths, _ALL_TIME)

    def _ask(
        self, dialog: ReadingDialog, paths: Sequence[Path], span_s: tuple[float, float]
    ) -> None:
        dialog.answered.connect(lambda options: self.open(paths, options, span_s))
        dialog.open()
