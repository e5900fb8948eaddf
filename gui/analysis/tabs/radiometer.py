"""The Radiometer tab: the baseline from a radiometer beside the beacon."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtGui import QHideEvent, QShowEvent

from gui.analysis.air_sources import AirSources
from gui.analysis.site import UNNAMED
from gui.analysis.tabs.method import MethodTab
from gui.analysis.workspace import Workspace
from gui.widgets.form import SettingsForm
from processing.campaign import RadiometerMethod, RadiometerSettings
from processing.events import EventKind


class RadiometerTab(MethodTab):
    def __init__(
        self, workspace: Workspace, new_kind: Callable[[], EventKind], air: AirSources
    ) -> None:
        super().__init__(workspace, RadiometerMethod.name, new_kind)
        self._air = air
        self.form = SettingsForm(RadiometerSettings(), in_a_row=True)
        self.form.editors["threshold_db"].setProperty("specialValueText", "automatic")
        self._add_controls(self.form)
        self._rows.addWidget(self._charts, 1)
        self.form.changed.connect(self._use)
        air.changed.connect(self._use)
        self._use()

    def showEvent(self, event: QShowEvent) -> None:
        self._workspace.list_events_of(self._workspace.methods.get(RadiometerMethod.name))
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._workspace.list_events_of(None)
        super().hideEvent(event)

    def _use(self) -> None:
        retrieval, brightness = self._air.retrieval, self._air.sources.brightness
        if retrieval and not self._air.knows_link:
            self._withdraw(f"{UNNAMED} above.")
        elif retrieval and brightness:
            self._complain("")
            method = RadiometerMethod.of(
                retrieval, self.form.value(), simulated=brightness.simulated
            )
            self._workspace.use_method(method)
        else:
            self._withdraw("Open the radiometer's files under Sources, on the Clear air tab.")
        if self.isVisible():
            self._workspace.list_events_of(self._workspace.methods.get(RadiometerMethod.name))
