"""The Radiometer tab: the baseline from a radiometer beside the beacon."""

from __future__ import annotations

from collections.abc import Callable

from gui.analysis.tabs.method import MethodTab
from gui.analysis.workspace import Workspace
from gui.widgets.form import SettingsForm
from processing.events import EventKind
from processing.study.methods.radiometer import RadiometerMethod


class RadiometerTab(MethodTab):
    def __init__(self, workspace: Workspace, new_kind: Callable[[], EventKind]) -> None:
        super().__init__(workspace, RadiometerMethod.name, new_kind)
        self.form = SettingsForm(workspace.study.radiometer_fit, in_a_row=True)
        self.form.editors["threshold_db"].setProperty("specialValueText", "automatic")
        self._add_controls(self.form)
        self._rows.addWidget(self._charts, 1)
        workspace.bind(self.form, "radiometer_fit")

    def _compute(self) -> None:
        if self._workspace.study["radiometer"]:
            self._complain("")
            super()._compute()
        else:
            self._withdraw("Open the radiometer's files under Sources, on the Clear air tab.")
