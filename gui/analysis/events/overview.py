"""A strip of the whole record, with its events and the place of the view. A click moves there."""

from __future__ import annotations

import math
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gui.analysis.events.survey import Survey
from gui.analysis.workspace import Workspace
from gui.theme import MARGIN, SMALL_TYPE, Ink, Surface
from gui.widgets.messages import enlarge
from processing.events import FADES
from processing.utc import DAY_S, day_of, day_span

_HEIGHT = 30  # pixels
_LEAST_BAR = 0.2  # of the height, so that a shallow event shows too
_LEAST_VIEW_PIXELS = 5


@dataclass(frozen=True)
class TimeScale:
    """It maps the record's Unix times onto an area of the strip, in pixels."""

    area: QRectF
    start_s: float
    end_s: float

    def x_of(self, time_s: float) -> float:
        """Return the place of a time, in pixels from the left."""
        share = (time_s - self.start_s) / (self.end_s - self.start_s)
        return self.area.left() + self.area.width() * share

    def time_at(self, x: float) -> float:
        """Return the time within the record that is nearest to a place."""
        share = (x - self.area.left()) / self.area.width()
        time_s = self.start_s + share * (self.end_s - self.start_s)
        return min(max(time_s, self.start_s), self.end_s - 1)

    def box(self, start_s: float, end_s: float, least_pixels: float) -> QRectF:
        """Return the part of the area that a span takes."""
        left = self.x_of(start_s)
        right = max(self.x_of(end_s), left + least_pixels)
        return QRectF(QPointF(left, self.area.top()), QPointF(right, self.area.bottom()))


class Overview(QWidget):
    """An event's bar grows with its depth. Days with no data, or not in the study, are grey."""

    def __init__(self, workspace: Workspace, survey: Survey) -> None:
        super().__init__()
        self._workspace, self._survey = workspace, survey
        self._dragged_s: float | None = None
        self.setFixedHeight(_HEIGHT)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("The whole record, with its events. Click or drag to move there.")
        enlarge(self, SMALL_TYPE, bold=False)
        for change in (
            survey.changed,
            workspace.days_changed,
            workspace.view_changed,
            workspace.study_changed,
        ):
            change.connect(self.update)

    def scale(self) -> TimeScale:
        """Return the scale for the present size and record."""
        side = self.fontMetrics().horizontalAdvance("2000-00-00") + 2 * MARGIN
        area = QRectF(self.rect()).adjusted(side, 2, -side, -3)
        campaign = self._workspace.campaign
        if not campaign:
            return TimeScale(area, 0.0, 1.0)
        return TimeScale(area, day_span(campaign.days[0])[0], day_span(campaign.days[-1])[1])

    def paintEvent(self, event: QPaintEvent) -> None:
        campaign = self._workspace.campaign
        if not campaign:
            return
        scale = self.scale()
        with QPainter(self) as painter:
            middle = Qt.AlignmentFlag.AlignVCenter
            labelled = self.rect().adjusted(MARGIN, 0, -MARGIN, 0)
            painter.setPen(Ink.GREY.colour())
            painter.drawText(labelled, middle, str(campaign.days[0]))
            painter.drawText(labelled, middle | Qt.AlignmentFlag.AlignRight, str(campaign.days[-1]))
            painter.fillRect(scale.area, Surface.HOVER.colour())
            for span_s in campaign.spans(*self._workspace.study.record.span_s()).values():
                painter.fillRect(scale.box(*span_s, 1), Surface.PANEL.colour())
            self._paint_events(painter, scale)
            view = scale.box(*self._view_s(), _LEAST_VIEW_PIXELS).intersected(scale.area)
            painter.setPen(Ink.BLUE.colour())
            painter.setBrush(Ink.BLUE.colour(40))
            painter.drawRect(view)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._dragged_s = self.scale().time_at(event.position().x())
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        workspace, time_s, view_s = self._workspace, self._dragged_s, self._view_s()
        self._dragged_s = None
        if time_s is None or not workspace.campaign:
            return
        was_zoomed = view_s[1] - view_s[0] < workspace.span_s[1] - workspace.span_s[0]
        if not workspace.span_s[0] <= time_s < workspace.span_s[1]:
            day = min(workspace.campaign.days, key=lambda day: abs(day - day_of(time_s)))
            length_s = DAY_S * math.ceil((workspace.span_s[1] - workspace.span_s[0]) / DAY_S)
            start_s = min(day_span(day)[0], self.scale().end_s - length_s)
            workspace.choose_days(start_s, start_s + length_s)
        if was_zoomed and workspace.span_s[0] <= time_s < workspace.span_s[1]:
            workspace.focus_asked.emit(*view_s)
        self.update()

    def _paint_events(self, painter: QPainter, scale: TimeScale) -> None:
        peaks_db = {e: own.peak_db or 0 for e, own in self._survey.measures.items()}
        deepest_db = max([1.0, *(peaks_db.get(event, 0) for event in self._survey.events)])
        for event in self._survey.events:
            bar = scale.box(event.start_s, event.end_s, 2)
            share = max(_LEAST_BAR, peaks_db.get(event, 0) / deepest_db)
            bar.setTop(bar.bottom() - share * bar.height())
            painter.fillRect(bar, (Ink.GREEN if event.kind in FADES else Ink.GREY).colour())

    def _view_s(self) -> tuple[float, float]:
        """Return the view, or during a drag the place where it would go."""
        start_s, end_s = self._workspace.view_s
        if self._dragged_s is None:
            return start_s, end_s
        half_s = (end_s - start_s) / 2
        return self._dragged_s - half_s, self._dragged_s + half_s
