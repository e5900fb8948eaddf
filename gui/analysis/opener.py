"""Open logs into the workspace, asking what they leave open."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gui.analysis.asker import Asker, Reading
from gui.analysis.workspace import Workspace
from gui.widgets.jobs import Jobs
from processing.formats import Campaign, ReadOptions, open_campaign

_ALL_TIME = (-math.inf, math.inf)


class Opener(QObject):
    opened = Signal(list)

    def __init__(self, workspace: Workspace, jobs: Jobs, asker: Asker, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._jobs, self.asker = workspace, jobs, asker
        self.paths: list[Path] = []
        self.asked = False  # whether anything has been asked for yet

    def open(
        self,
        paths: Sequence[Path],
        options: ReadOptions | None = None,
        span_s: tuple[float, float] = _ALL_TIME,
    ) -> None:
        """With no options, those that the user last gave for these paths."""

        def read(answers: ReadOptions) -> None:
            def opened(campaign: Campaign) -> None:
                self.paths = list(paths)
                anew = Reading("log", paths, answers, partial(self.open, paths))
                self.asker.succeeded(anew, campaign.understood, campaign.files[0].report.columns)
                self._workspace.open(campaign, span_s)
                self.opened.emit(self.paths)

            reading = Reading("log", paths, answers, read)
            failed = partial(self.asker.failed, reading, "Cannot open the logs")
            self._jobs.spread(
                "Opening logs",
                lambda crew: open_campaign(paths, answers, workers=crew),
                opened,
                failed,
            )

        self.asked, usual = True, ReadOptions()
        read(options if options and options != usual else self.asker.last_used("log", paths, usual))

    def reload(self) -> None:
        if campaign := self._workspace.campaign:
            self.open(self.paths, campaign.options, self._workspace.span_s)
