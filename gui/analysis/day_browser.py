"""A calendar of the open logs, with rain and gaps; and a list of the days to look at."""

from __future__ import annotations

from datetime import date, timedelta

from PySide6.QtCore import QDate, QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPalette
from PySide6.QtWidgets import (
    QCalendarWidget,
    QDialog,
    QDialogButtonBox,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from gui.analysis.workspace import Workspace
from gui.theme import Ink
from gui.widgets.fitting import keep_on_screen
from gui.widgets.messages import plain_label
from processing.study.days import DaySummary, summarise_days
from processing.study.doubts import DayToCheck, days_to_check, worst_first
from processing.utc import day_of, day_span, duration, midnight_s
from processing.workers import Workers

_NOTABLE_GAP_S = 300
_SURVEYING = "Surveying the month"


def describe_day(day: DaySummary) -> list[str]:
    depth = f" {day.peak_db:.1f} dB" if day.peak_db else ""
    lines = ([f"rain{depth}"] if day.rain_s else []) + (["repoint"] if day.repointed else [])
    if day.missing_s > _NOTABLE_GAP_S:
        lines.append(f"gap {duration(60 * round(day.missing_s / 60))}")
    return lines or ["clear"]


class _Calendar(QCalendarWidget):
    def __init__(self, days: set[date]) -> None:
        super().__init__(gridVisible=True, firstDayOfWeek=Qt.DayOfWeek.Monday)
        self.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        for weekend in (Qt.DayOfWeek.Saturday, Qt.DayOfWeek.Sunday):
            self.setWeekdayTextFormat(weekend, self.weekdayTextFormat(Qt.DayOfWeek.Monday))
        self.days = days
        self.summaries: dict[date, DaySummary] = {}
        self.doubted: dict[date, DayToCheck] = {}

    def paintCell(self, painter: QPainter, cell: QRect, when: QDate | date) -> None:
        assert isinstance(when, QDate)
        day, role = date(when.year(), when.month(), when.day()), QPalette.ColorRole
        painter.save()
        painter.fillRect(cell, self.palette().color(role.Base if day in self.days else role.Window))
        lines = ["…"] if day in self.days and when.month() == self.monthShown() else []
        if summary := self.summaries.get(day):
            lines = describe_day(summary)
            if summary.rain_s:
                painter.fillRect(cell, Ink.GREEN.colour(int(45 + min(summary.peak_db, 20) * 4)))
        painter.setPen(Ink.TEXT.colour() if day in self.days else Ink.GREY.colour())
        inner, metrics = cell.adjusted(5, 2, -4, -1), painter.fontMetrics()
        heading = f"{day.day}{' ?' if day in self.doubted else ''}"
        room = max(1, inner.height() // metrics.lineSpacing() - 1)
        lines = [heading, *lines[: room - 1], ", ".join(lines[room - 1 :])]
        fitted = (metrics.elidedText(n, Qt.TextElideMode.ElideRight, inner.width()) for n in lines)
        painter.drawText(inner, Qt.AlignmentFlag.AlignTop, "\n".join(fitted))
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
        self._unsurveyed = {day.replace(day=1) for day in days}
        self.heading, self.to_check = plain_label(bold=True), QTreeWidget()
        self.to_check.setRootIsDecorated(False)
        self.to_check.setHeaderLabels(["Day", "Doubt (dB)", "Why"])
        self.to_check.setFixedHeight(5 * self.fontMetrics().height() + 10)
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        layout = QVBoxLayout(self)
        layout.addWidget(self.calendar, 1)
        layout.addWidget(plain_label("Click a day to show it. Depths are five-minute means."))
        for widget in (self.heading, self.to_check, close):
            layout.addWidget(widget)
        keep_on_screen(self, QSize(860, 660))
        close.rejected.connect(self.reject)
        self.finished.connect(self._forget)
        self.calendar.currentPageChanged.connect(self._summarise)
        self.calendar.clicked.connect(self._choose)
        self.calendar.activated.connect(self._choose)
        self.to_check.itemClicked.connect(self._choose_listed)
        self.to_check.itemActivated.connect(self._choose_listed)
        self._list_doubts()
        self._summarise(self.calendar.yearShown(), self.calendar.monthShown())

    def _forget(self) -> None:
        self._is_open = False
        self._workspace.jobs.drop(_SURVEYING)

    def _summarise(self, year: int, month: int) -> None:
        snapshot, first = self._workspace.snapshot, date(year, month, 1)
        span_s = midnight_s(first), midnight_s((first + timedelta(31)).replace(day=1))

        def work(crew: Workers) -> tuple[list[DaySummary], list[DayToCheck]]:
            analysis = snapshot.analysis(span_s, crew)
            is_fitted = snapshot.engine.study["method"] != "none"
            return summarise_days(analysis, *span_s, crew), days_to_check(
                analysis, *span_s, is_fitted=is_fitted
            )

        def show(result: tuple[list[DaySummary], list[DayToCheck]]) -> None:
            if not self._is_open:
                return
            self.calendar.summaries |= {summary.day: summary for summary in result[0]}
            self.calendar.doubted |= {doubted.day: doubted for doubted in result[1]}
            self.calendar.updateCells()
            self._unsurveyed.discard(first)
            self._list_doubts()
            if self._unsurveyed:  # a month at a time, so that the one turned to need not wait long
                shown = date(self.calendar.yearShown(), self.calendar.monthShown(), 1)
                nearest = min(self._unsurveyed, key=lambda other: abs(other - shown))
                self._summarise(nearest.year, nearest.month)

        self._workspace.jobs.spread(_SURVEYING, work, show)

    def _list_doubts(self) -> None:
        self.to_check.clear()
        for doubted in worst_first(self.calendar.doubted.values()):
            texts = [str(doubted.day), f"{doubted.doubt_db:.1f}", "; ".join(doubted.reasons)]
            self.to_check.addTopLevelItem(QTreeWidgetItem(texts))
        text = "Days to look at (?), where the automatic reference is in doubt, worst first"
        if self._unsurveyed:
            text += ": not every month has been surveyed yet"
        elif not self.calendar.doubted:
            text = "The automatic reference is not in doubt on any day."
        self.heading.setText(text)

    def _choose_listed(self, item: QTreeWidgetItem) -> None:
        self._choose(QDate.fromString(item.text(0), Qt.DateFormat.ISODate))

    def _choose(self, when: QDate) -> None:
        if (day := date(when.year(), when.month(), when.day())) in self.calendar.days:
            self._workspace.choose_days(*day_span(day))
            self.accept()
