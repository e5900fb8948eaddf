"""What the mouse does on a time chart."""

from __future__ import annotations

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

_TIME, _VALUE = 0, 1


class TimeView(pg.ViewBox):  # type: ignore[misc]
    """The wheel and a drag move time, or the value axis when over it. Shift-drag marks a span."""

    moved_in_time = Signal()
    moved_in_value = Signal()
    reset = Signal()
    marking = Signal(float, float, bool)  # start, end, and whether the button was let go

    def __init__(self) -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.disableAutoRange()
        self.can_mark = False
        self.drag_marks = False
        self._is_marking = False

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        self._announce(axis)
        super().wheelEvent(event, axis or _TIME)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart():
            shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            left = event.button() is Qt.MouseButton.LeftButton
            self._is_marking = (
                self.can_mark and left and axis is None and (shift or self.drag_marks)
            )
        if self._is_marking:
            event.accept()
            ends = event.buttonDownScenePos(), event.scenePos()
            start_s, end_s = sorted(self.mapSceneToView(end).x() for end in ends)
            self.marking.emit(start_s, end_s, event.isFinish())
        else:
            self._announce(axis)
            super().mouseDragEvent(event, axis or _TIME)

    def mouseClickEvent(self, event: Any) -> None:
        if event.double() and event.button() is Qt.MouseButton.LeftButton:
            event.accept()
            self.reset.emit()

    def _announce(self, axis: int | None) -> None:
        (self.moved_in_value if axis == _VALUE else self.moved_in_time).emit()
