"""A calendar of the open logs: which days have data, rain or gaps."""

from __future__ import annotations

from datetime import date, timedelta

from PySide6.QtCore import QDate, QRect, Qt
from PySide6.QtGui import QPainter, QPalette
from PySide6.QtWidgets import QCalendarWidget, QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from gui.analysis.workspace import Workspace
from gui.theme import Ink
from gui.widgets.messages import plain_label
from processing.beacon import DaySummary, summarise_days
from processing.utc import day_of, day_span, duration, midnight_s

_NOTABLE_GAP_S = 300


def describe_day(day: DaySummary) -> list[str]:
    depth = f" {day.peak_db:.1f} dB" if day.peak_db else ""
    lines = [f"rain{depth}"] * (day.rain_s > 0) + ["repoint"] * day.repointed
    lines += [f"gap {duration(60 * round(day.missing_s / 60))}"] * (day.missing_s > _NOTABLE_GAP_S)
    return lines or ["clear"]


class _Calendar(QCalendarWidget):
    def __init__(self, days: set[date]) -> None:
        super().__init__(gridVisible=True, firstDayOfWeek=Qt.DayOfWeek.Monday)
        self.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        for weekend in (Qt.DayOfWeek.Saturday, Qt.DayOfWeek.Sunday):
            self.setWeekdayTextFormat(weekend, self.weekdayTextFormat(Qt.DayOfWeek.Monday))
        self.days = days
        self.summaries: dict[date, DaySummary] = {}

    def paintCell(self, painter: QPainter, cell: QRect, when: QDate | date) -> None:
        assert isinstance(when, QDate)
        day, role = date(when.year(), when.month(), when.day()), QPalette.ColorRole
        painter.save()
        painter.fillRect(cell, self.palette().color(role.Base if day in self.days else role.Window))
        lines = ["…"] * (day in self.days and when.month() == self.monthShown())
        if summary := self.summaries.get(day):
            lines = describe_day(summary)
            if summary.rain_s:
                painter.fillRect(cell, Ink.BLUE.colour(int(45 + min(summary.peak_db, 20) * 4)))
        painter.setPen(Ink.TEXT.colour() if day in self.days else Ink.GREY.colour())
        inner, top = cell.adjusted(5, 3, -5, -3), Qt.AlignmentFlag.AlignTop
        painter.drawText(inner, top | Qt.AlignmentFlag.AlignLeft, str(day.day))
        painter.drawText(inner, top | Qt.AlignmentFlag.AlignRight, "\n".join(lines))
        if when == self.selectedDate():
            painter.drawRect(cell.adjusted(1, 1, -2, -2))
        painter.restore()


class DayBrowser(QDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        assert workspace.campaign
        self.setWindowTitle("Days")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._workspace, self._is_open, days = workspace, True, workspace.campaign.days
        self.calendar = _Calendar(set(days))
        self.calendar.setDateRange(days[0], days[-1])  # type: ignore[arg-type]
        self.calendar.setSelectedDate(day_of(workspace.span_s[0]))  # type: ignore[arg-type]
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        layout = QVBoxLayout(self)
        layout.addWidget(self.calendar, 1)
        layout.addWidget(plain_label("Click a day to show it. Depths are five-minute means."))
        layout.addWidget(close)
        self.resize(860, 500)
        close.rejected.connect(self.reject)
        self.finished.connect(self._forget)
        self.calendar.currentPageChanged.connect(self._summarise)
        self.calendar.clicked.connect(self._choose)
        self.calendar.activated.connect(self._choose)
        self._summarise(self.calendar.yearShown(), self.calendar.monthShown())

    def _forget(self) -> None:
        self._is_open = False

    def _summarise(self, year: int, month: int) -> None:
        analysis, first = self._workspace.analysis, date(year, month, 1)
        span_s = midnight_s(first), midnight_s((first + timedelta(31)).replace(day=1))
        assert analysis

        def show(summaries: list[DaySummary]) -> None:
            if self._is_open:
                self.calendar.summaries |= {summary.day: summary for summary in summaries}
                self.calendar.updateCells()

        self._workspace.jobs.spread(
            "Surveying the month", lambda crew: summarise_days(analysis, *span_s, crew), show
        )

    def _choose(self, when: QDate) -> None:
        if (day := date(when.year(), when.month(), when.day())) in self.calendar.days:
            self._workspace.choose_days(*day_span(day))
            self.accept()
