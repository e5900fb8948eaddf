"""Events drawn over a time chart, where their edges can be dragged and new ones marked."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt

from gui.analysis.workspace import Workspace
from gui.theme import Ink
from gui.widgets.time_chart import TimeChart
from processing.events import FADES, UNUSABLE, Event, EventKind, Origin
from processing.figures import Span
from processing.utc import DAY_S

_INKS = {EventKind.RAIN: Ink.GREEN, EventKind.SNOW: Ink.GREEN, EventKind.REPOINT: Ink.BROWN}
_LABEL_HEIGHTS = {EventKind.REPOINT: 0.4, EventKind.INVALID: 0.25}  # they come close together
_ON_AN_EDGE = Qt.CursorShape.SplitHCursor
_MOST_BORDERED, _LEAST_PIXELS = 12, 20
_OPACITY, _SELECTED_OPACITY = 30, 75  # of an event's shade, out of 255


class EventRegions(QObject):
    def __init__(
        self, chart: TimeChart, workspace: Workspace, new_kind: Callable[[], EventKind]
    ) -> None:
        super().__init__(chart)
        self._chart, self._workspace, self._new_kind = chart, workspace, new_kind
        self._events: list[Event] = []
        self.regions: list[Any] = []  # reused: plot items made afresh each time leak
        self._sketch = pg.LinearRegionItem(movable=False, brush=Ink.GREEN.colour(60))
        self._sketch.hide()
        chart.plot.addItem(self._sketch, ignoreBounds=True)
        chart.view.can_mark = True
        chart.view.marking.connect(self._mark)
        workspace.days_changed.connect(self._show)
        workspace.events_changed.connect(self._show)
        workspace.selection_changed.connect(self._shade)
        workspace.previewed.connect(self._follow_drag)
        chart.view.sigXRangeChanged.connect(self._show_borders)
        chart.view.sigResized.connect(self._show_borders)

    def _new_region(self) -> Any:
        region = pg.LinearRegionItem(swapMode="block")
        region.movable = False  # a drag inside it pans the chart, and only an edge edits it
        region.setZValue(-10)
        region.name = pg.InfLineLabel(region.lines[0], "", position=0.5, anchors=[(0, 1), (0, 1)])
        region.sigRegionChanged.connect(self._dragging)
        region.sigRegionChangeFinished.connect(self._dropped)
        self._chart.plot.addItem(region, ignoreBounds=True)
        return region

    def _show(self) -> None:
        if any(line.moving for region in self.regions for line in region.lines):
            return  # the search has caught up in the middle of a drag; the drop shows it
        self._events = self._workspace.chosen_events()
        self.regions += [self._new_region() for _ in self._events[len(self.regions) :]]
        for region in self.regions[len(self._events) :]:
            region.hide()
        for region, event in zip(self.regions, self._events, strict=False):
            ink = _INKS.get(event.kind, Ink.GREY)
            _place(region, event)
            for line in region.lines:
                line.setPen(ink.colour())
                line.setHoverPen(ink.colour(), width=3)
            region.name.setFormat("" if event.is_remark else event.kind.value)
            region.name.setPosition(_LABEL_HEIGHTS.get(event.kind, 0.1))
            region.name.setColor(ink.colour())
            region.show()
            region.name.valueChanged()
        shaded = (event for event in self._events if event.kind in FADES | UNUSABLE)
        self._chart.spans = [Span(e.kind.value.capitalize(), e.start_s, e.end_s) for e in shaded]
        self._shade()
        self._show_borders()

    def _shade(self) -> None:
        selected = set(self._workspace.selected)
        for region, event in zip(self.regions, self._events, strict=False):
            opacity = _SELECTED_OPACITY if event in selected else _OPACITY
            region.setBrush(_INKS.get(event.kind, Ink.GREY).colour(opacity))
            region.update()

    def _show_borders(self) -> None:
        """Events that crowd or are slivers have only their shade. A repointing is a line.

        Only the top chart names them, and no name is written over another.
        """
        start_s, end_s = self._chart.span_s
        least_s = _LEAST_PIXELS * (end_s - start_s) / max(self._chart.view.width(), 1)
        is_crowded = sum(event.overlaps(start_s, end_s) for event in self._events) > _MOST_BORDERED
        free_s: dict[float, float] = {}  # from when there is room for a name, at each height
        for region, event in zip(self.regions, self._events, strict=False):
            is_wide = event.end_s - event.start_s >= least_s
            is_bordered = (is_wide and not is_crowded) or end_s - start_s <= 2 * DAY_S
            for line in region.lines:
                line.setVisible(is_bordered or event.kind is EventKind.REPOINT)
                # A sliver is all edge, so whoever meant to pan would change it.
                line.setMovable(is_wide or line.moving)
                line.setCursor(_ON_AN_EDGE if is_wide else Qt.CursorShape.ArrowCursor)
            is_named = (not is_crowded or event.kind is EventKind.REPOINT) and not self._chart.rank
            name_s = region.name.boundingRect().width() * least_s / _LEAST_PIXELS
            is_named = is_named and event.start_s >= free_s.get(region.name.orthoPos, 0)
            region.name.setVisible(is_named)
            if is_named:
                free_s[region.name.orthoPos] = event.start_s + name_s

    def _follow_drag(self) -> None:
        """Keep up with a drag on another chart."""
        old, new = self._workspace.dragged
        if old in self._events:
            region = self.regions[self._events.index(old)]
            if not any(line.moving for line in region.lines):
                _place(region, new)
                self._chart.canvas.viewport().update()  # Qt is not told where the region was

    def _moved(self, region: Any) -> tuple[Event, Event]:
        old = self._events[self.regions.index(region)]
        start_s, end_s = (
            was_s if now_s == was_s else float(round(now_s))
            for now_s, was_s in zip(region.getRegion(), (old.start_s, old.end_s), strict=True)
        )
        if (start_s, end_s) == (old.start_s, old.end_s):
            return old, old
        start_s, end_s = sorted((start_s, end_s))
        return old, dataclasses.replace(
            old, start_s=start_s, end_s=end_s, origin=Origin.OPERATOR, peak_db=None
        )

    def _dragging(self, region: Any) -> None:
        self._workspace.preview(*self._moved(region))

    def _dropped(self, region: Any) -> None:
        old, new = self._moved(region)
        self._workspace.edit("move event", [old], [new])

    def _mark(self, start_s: float, end_s: float, finished: bool) -> None:
        self._sketch.setRegion((start_s, end_s))
        self._sketch.setVisible(not finished)
        if finished:
            event = Event(float(round(start_s)), float(round(end_s)), self._new_kind())
            if event.overlaps(*self._workspace.span_s):
                self._workspace.edit("add event", [], [event])


def _place(region: Any, event: Event) -> None:
    region.blockSignals(True)
    for _ in range(2):  # each edge blocks at the other, so the first pass may stop one short
        region.setRegion((event.start_s, event.end_s))
    region.blockSignals(False)
