"""Move the demonstration's antenna, and see what the simulator makes of it."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from gui.analysis.workspace import Workspace
from gui.widgets.form import SettingsForm
from gui.widgets.form_dialog import Button, FormDialog
from gui.widgets.page_view import PageView
from processing.events import Event, EventKind
from processing.figures import TIME_AXIS, Figure, Line, Page
from processing.parameters import Parameter, Settings
from processing.pointing.advice import Advice
from processing.study.operator_events import OperatorEvents
from processing.utc import DAY_S
from station.simulator.moves import nudge, sky_of


@dataclass(frozen=True)
class _Move(Settings):
    """How far to move the antenna in each axis."""

    azimuth_deg: float = Parameter("Right (west)", "°", (-0.2, 0.2), decimals=3).field(0.0)
    elevation_deg: float = Parameter("Up", "°", (-0.2, 0.2), decimals=3).field(0.0)


class NudgeDialog(FormDialog):
    def __init__(
        self, folder: Path, advice: Advice | None, workspace: Workspace, parent: QWidget
    ) -> None:
        super().__init__("Nudge the simulated antenna", parent, Button.Ok)
        self._folder, self._workspace = folder, workspace
        moves_deg = (advice.azimuth_move_deg, advice.elevation_move_deg) if advice else (0, 0)
        advised = _Move(*(float(np.clip(move_deg or 0, -0.2, 0.2)) for move_deg in moves_deg))
        self.form, self.view = SettingsForm(advised, in_a_row=True), PageView()
        self.confirm.setText("Move it")
        self.body.addWidget(self.form, alignment=Qt.AlignmentFlag.AlignLeft)
        self.body.addWidget(self.view, 1)
        self.resize(820, 480)
        self.form.changed.connect(self._show)
        self._show()

    def commit(self) -> None:
        move, now_s = self.form.value(), float(round(time.time()))
        nudge(self._folder, now_s, move.azimuth_deg, move.elevation_deg)
        moved = Event(now_s - 1, now_s + 1, EventKind.REPOINT, note="nudged")
        OperatorEvents(self._folder).change([], [moved])
        self._workspace.read_events_again()

    def _show(self) -> None:
        move, sky, now_s = self.form.value(), sky_of(self._folder), time.time()
        sky = replace(sky.nudged(now_s, 0, 0), repointings_s=())  # with no other hand on the dish
        time_s = now_s + np.arange(60.0, DAY_S, 300)
        skies = {
            "Left as it is": sky,
            "Moved": sky.nudged(now_s, move.azimuth_deg, move.elevation_deg),
        }
        losses_db = {name: each.truth(time_s).pointing_loss_db for name, each in skies.items()}
        before_db, after_db = (np.ptp(loss_db) for loss_db in losses_db.values())
        text = (
            f"By the simulator's own truth, the coming day's swing goes from {before_db:.1f} "
            f"to {after_db:.1f} dB."
        )
        lines = [Line(name, time_s, loss_db) for name, loss_db in losses_db.items()]
        figure = Figure(TIME_AXIS, "Pointing loss (dB)", lines)
        self.view.show_page(Page("", text, [figure]), {"simulated": "yes"})
