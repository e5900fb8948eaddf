"""The frame around the processing tabs: the days above them, the events beside."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter, QStackedWidget, QVBoxLayout, QWidget

from gui.analysis.days_bar import DaysBar
from gui.analysis.events.overview import Overview
from gui.analysis.events.panel import EventPanel
from gui.analysis.instruments import Instruments
from gui.analysis.opener import Opener
from gui.analysis.study.page import StudyTab
from gui.analysis.tabs.automatic import AutomaticTab
from gui.analysis.tabs.calculators import CalculatorsTab
from gui.analysis.tabs.channels import ChannelsTab
from gui.analysis.tabs.clear_air import ClearAirTab
from gui.analysis.tabs.given import GivenTab
from gui.analysis.tabs.pointing import PointingTab
from gui.analysis.tabs.radiometer import RadiometerTab
from gui.analysis.tabs.ruler import RulerTab
from gui.analysis.tabs.scintillation import ScintillationTab
from gui.analysis.tabs.statistics import StatisticsTab
from gui.analysis.tabs.tab import Tab
from gui.analysis.tabs.template import TemplateTab
from gui.analysis.workspace import Workspace
from gui.widgets.buttons import leading_button
from gui.widgets.messages import enlarge, plain_label
from processing.events import EventKind

FIRST_TAB = "Automatic"
_LEAST_WIDTH = 420  # pixels, of the charts beside the list of events


class AnalysisArea(QStackedWidget):
    open_asked = Signal()

    def __init__(
        self, workspace: Workspace, opener: Opener, air: Instruments, events: EventPanel
    ) -> None:
        super().__init__()
        self.days, self.events = DaysBar(workspace, opener, air.site), events
        shared = workspace, lambda: EventKind(self.events.kind.currentText())
        self.ruler, self.template = RulerTab(*shared), TemplateTab(*shared)
        self.automatic, self.given = AutomaticTab(*shared, air), GivenTab(*shared)
        self.scintillation = ScintillationTab(*shared)
        self.radiometer, self.clear_air = RadiometerTab(*shared), ClearAirTab(workspace, air)
        self.statistics = StatisticsTab(workspace, air)
        self.calculators = CalculatorsTab(workspace, air)
        self.pointing, self.channels = PointingTab(workspace, air), ChannelsTab(workspace)
        self.study = StudyTab(workspace, opener, air)
        self._workspace = workspace
        self.tabs: dict[str, Tab] = {
            "Study": self.study,
            FIRST_TAB: self.automatic,
            "Ruler rule": self.ruler,
            "Template": self.template,
            "Radiometer": self.radiometer,
            "As given": self.given,
            "Channels": self.channels,
            "Scintillation": self.scintillation,
            "Clear air": self.clear_air,
            "Statistics": self.statistics,
            "Calculators": self.calculators,
            "Pointing": self.pointing,
        }
        self._pages = QStackedWidget()
        for tab in self.tabs.values():
            self._pages.addWidget(tab)
        self.splitter = QSplitter(childrenCollapsible=False)
        self.splitter.addWidget(self._pages)
        self.splitter.addWidget(self.events)
        self.splitter.setCollapsible(1, True)
        self.splitter.setStretchFactor(0, 1)
        self._pages.setMinimumWidth(_LEAST_WIDTH)  # else it would be that of the widest page
        self.splitter.setSizes([1, self.events.sizeHint().width()])
        filled = QWidget()
        layout = QVBoxLayout(filled)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.overview = Overview(workspace, self.events.survey)
        layout.addWidget(self.days)
        layout.addWidget(self.overview)
        layout.addSpacing(2)
        layout.addWidget(self.splitter, 1)
        self.addWidget(self._empty_page())
        self.addWidget(filled)
        workspace.opened.connect(self._frame)

    def show_tab(self, title: str) -> None:
        self._pages.setCurrentWidget(self.tabs[title])
        self._frame()

    def _frame(self) -> None:
        tab = self._pages.currentWidget()
        assert isinstance(tab, Tab)
        self.days.setVisible(tab.shows_days)
        self.events.setVisible(tab.shows_events)
        self.overview.setVisible(tab.shows_events)
        self.setCurrentIndex(int(self._workspace.campaign is not None or not tab.shows_days))

    def _empty_page(self) -> QWidget:
        page = QWidget()
        heading = plain_label("No logs are open")
        enlarge(heading, 1.5)
        text = plain_label(
            "Drop files or a folder here: a study, Fadewatch's day logs, LabVIEW logs, "
            "or time and level in a table, netCDF, HDF5, MATLAB or Excel file.",
        )
        button = leading_button("Open logs…")
        button.clicked.connect(self.open_asked)
        layout = QVBoxLayout(page)
        layout.addStretch()
        for widget in (heading, text, button):
            layout.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
        layout.addStretch()
        return page
