"""Which logs are open, and which of their days the processing tabs show."""

from __future__ import annotations

import bisect
from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLabel, QMenu, QVBoxLayout, QWidget

from gui.analysis.day_browser import DayBrowser
from gui.analysis.opener import Opener
from gui.analysis.site import SiteButton, SiteOfLogs
from gui.analysis.workspace import Workspace
from gui.theme import MARGIN
from gui.widgets.buttons import tool_button
from gui.widgets.fitting import FlowRow
from gui.widgets.lamp import Lamp, Tone
from gui.widgets.messages import ShortenedLabel, enlarge
from gui.widgets.warnings_button import WarningsButton
from processing.utc import DAY_S, day_of, midnight_s

_LENGTHS = (1, 2, 3, 7, 14, 31)
_MOST_SAMPLES_SHOWN = 4_000_000


class DaysBar(QWidget):
    def __init__(self, workspace: Workspace, opener: Opener, site: SiteOfLogs) -> None:
        super().__init__()
        self._workspace, self._opener = workspace, opener
        self._days: list[date] = []
        self.source, self.badge = ShortenedLabel(), Lamp("SIMULATED", Tone.SIMULATED, 0.85)
        enlarge(self.source, 1.0)
        self.warnings = WarningsButton("Reading options can set the date and the time zone.")
        self.options = tool_button(
            "Reading options…", "What was made of the files; read them otherwise"
        )
        self.earlier = tool_button(tip="Earlier (Page Up)")
        self.earlier.setArrowType(Qt.ArrowType.LeftArrow)
        self.later = tool_button(tip="Later (Page Down)")
        self.later.setArrowType(Qt.ArrowType.RightArrow)
        self.earlier.setShortcut(Qt.Key.Key_PageUp)
        self.later.setShortcut(Qt.Key.Key_PageDown)
        adjusts = QComboBox.SizeAdjustPolicy.AdjustToContents
        self.first_day, self.length = (QComboBox(sizeAdjustPolicy=adjusts) for _ in range(2))
        self.channel = QComboBox(sizeAdjustPolicy=adjusts)
        self.channel.setToolTip("The channel that the tabs show, and whose events are edited")
        self.browse = tool_button(
            "Browse…", "A calendar of the days with data, rain, gaps or doubts"
        )
        self.browse.clicked.connect(lambda: DayBrowser(workspace, self).open())
        self.site, layout = SiteButton(site), QVBoxLayout(self)
        days = self.channel, self.length, QLabel("from"), self.earlier, self.first_day, self.later
        logs = self.badge, self.source, self.warnings, self.site, self.options
        layout.setContentsMargins(MARGIN, 2, MARGIN, 2)
        layout.addLayout(
            FlowRow(QLabel("Show"), *days, self.browse, *logs, stretching=self.source, gap=6)
        )
        self.options.clicked.connect(self._review)
        self.first_day.activated.connect(self._choose)
        self.length.activated.connect(self._choose)
        self.earlier.clicked.connect(lambda: self._step(-1))
        self.later.clicked.connect(lambda: self._step(+1))
        workspace.opened.connect(self._show_campaign)
        workspace.days_changed.connect(self._show_days)
        workspace.warnings_changed.connect(self._show_warnings)
        self.channel.textActivated.connect(workspace.choose_channel)

    def _review(self) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._opener.questions.fill(menu)
        if len(menu.actions()) > 1:
            menu.popup(self.options.mapToGlobal(self.options.rect().bottomLeft()))
        else:
            menu.close()
            self._opener.questions.review("log")

    def _show_campaign(self) -> None:
        campaign, paths = self._workspace.campaign, self._opener.paths
        if not campaign:
            return
        self.channel.clear()
        self.channel.addItems(list(self._workspace.campaigns))
        self.channel.setCurrentText(self._workspace.channel)
        self.channel.setVisible(self.channel.count() > 1)
        self._days = campaign.days
        report = campaign.files[0].report
        name = paths[0].name if len(paths) == 1 else f"{len(campaign.files)} files"
        name = campaign.details().get("station", name)
        column = report.column if len(report.columns) > 1 else report.details.get("channel")
        column = f", {column}" if column else ""
        self.source.setText(f"{name}{column}: {campaign.samples:,} samples")
        self.badge.setVisible(campaign.simulated)
        self._show_warnings()
        self.first_day.clear()
        self.first_day.addItems([str(day) for day in self._days])

    def _show_warnings(self) -> None:
        self.warnings.set_warnings(self._workspace.warnings)

    def _show_days(self) -> None:
        campaign, (start_s, end_s) = self._workspace.campaign, self._workspace.span_s
        assert campaign
        shown = (day_of(end_s - 0.01) - day_of(start_s)).days + 1
        whole = (self._days[-1] - self._days[0]).days + 1
        most = _MOST_SAMPLES_SHOWN * len(self._days) / campaign.samples
        self.length.clear()
        for days in sorted({1, shown, *(n for n in (*_LENGTHS, whole) if n <= min(whole, most))}):
            text = "1 day" if days == 1 else f"{'all ' if days == whole else ''}{days} days"
            self.length.addItem(text, days)
        self.length.setCurrentIndex(self.length.findData(shown))
        index = bisect.bisect_left(self._days, day_of(start_s))
        self.first_day.setCurrentIndex(index)
        self.earlier.setEnabled(index > 0)
        self.later.setEnabled(bool(end_s <= midnight_s(self._days[-1])))

    def _step(self, direction: int) -> None:
        index = self.first_day.currentIndex() + direction * self.length.currentData()
        self.first_day.setCurrentIndex(min(max(index, 0), len(self._days) - 1))
        self._choose()

    def _choose(self) -> None:
        length_s = self.length.currentData() * DAY_S
        latest_s = midnight_s(self._days[-1]) + DAY_S - length_s
        start_s = min(midnight_s(self._days[self.first_day.currentIndex()]), latest_s)
        self._workspace.choose_days(start_s, start_s + length_s)
