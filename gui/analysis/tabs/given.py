"""The As given tab: attenuation that is already calibrated, with no reference fitted."""

from __future__ import annotations

from collections.abc import Callable

from gui.analysis.tabs.method import MethodTab
from gui.analysis.workspace import Workspace
from processing.events import EventKind
from processing.study.methods.given import GivenMethod


class GivenTab(MethodTab):
    def __init__(self, workspace: Workspace, new_kind: Callable[[], EventKind]) -> None:
        super().__init__(workspace, GivenMethod.name, new_kind)
        self._add_controls()
        self._rows.addWidget(self._charts, 1)
