"""The Automatic tab."""

from __future__ import annotations

from collections.abc import Callable

from gui.analysis.instruments import GaugeButton, Instruments
from gui.analysis.tabs.method import MethodTab
from gui.analysis.workspace import Workspace
from gui.theme import Ink
from gui.widgets.band import Band
from processing.beacon.attenuation import Attenuation
from processing.events import EventKind
from processing.sampling.envelope import Trace
from processing.study.methods.automatic import AutomaticMethod


class AutomaticTab(MethodTab):
    def __init__(
        self, workspace: Workspace, new_kind: Callable[[], EventKind], instruments: Instruments
    ) -> None:
        super().__init__(workspace, AutomaticMethod.name, new_kind)
        self.band = Band(self.level_chart, "95 % band of the reference", Ink.GREY)
        workspace.opened.connect(self.band.clear)
        self.gauge = GaugeButton(workspace, instruments)
        self._add_controls(self.gauge)
        self._rows.addWidget(self._charts, 1)

    def _own_traces(self, result: Attenuation, level: Trace) -> dict[str, Trace]:
        self.band.show_around(level.with_values(result.reference_db), 1.96 * result.uncertainty_db)
        return {}
