"""The Ruler rule tab."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QPushButton

from gui.analysis.tabs.method import MethodTab
from gui.analysis.workspace import Workspace
from gui.dialogs.filter_dialog import FilterDialog
from gui.theme import Ink
from gui.widgets.form import SettingsForm
from gui.widgets.messages import explain
from processing.beacon.attenuation import Attenuation
from processing.errors import InputError
from processing.events import EventKind
from processing.sampling.envelope import Trace
from processing.series import Flag
from processing.study.methods.ruler import RulerMethod

BRIDGED = "Bridged"


class RulerTab(MethodTab):
    def __init__(self, workspace: Workspace, new_kind: Callable[[], EventKind]) -> None:
        super().__init__(workspace, RulerMethod.name, new_kind, {BRIDGED: Ink.ORANGE})
        self.level_chart.set_pen(BRIDGED, Ink.ORANGE, width=4)  # the reference lies on top of it
        self.form = SettingsForm(workspace.study.ruler, in_a_row=True)
        response = QPushButton("Filter response…")
        self._add_controls(self.form, response)
        self._rows.addWidget(self._charts, 1)
        response.clicked.connect(lambda: FilterDialog(workspace.study.ruler, self).open())
        self.form.changed.connect(self._check_form)
        workspace.bind(self.form, "ruler")

    def _check_form(self) -> None:
        try:
            self.form.value()
        except InputError as error:
            self._complain(explain(error))
        else:
            self._complain("")

    def _own_traces(self, result: Attenuation, level: Trace) -> dict[str, Trace]:
        in_event = result.level.has(Flag.EVENT | Flag.INVALID)  # elsewhere it is just the level
        return {BRIDGED: level.with_values(np.where(in_event, result.bridged_db, np.nan))}
