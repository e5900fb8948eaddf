"""Layouts that give way on a small screen."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QRect, QSize, Qt
from PySide6.QtWidgets import QFrame, QLayout, QLayoutItem, QScrollArea, QWidget

_LEAST_STRETCHED = 110  # pixels


class FlowRow(QLayout):
    """A row that goes on in a second line when it is too long. `stretching` takes what is left."""

    def __init__(self, *widgets: QWidget, stretching: QWidget | None = None, gap: int = 8) -> None:
        super().__init__()
        self._items: list[QLayoutItem] = []
        self._stretching, self._gap = stretching, gap
        self.setContentsMargins(0, 0, 0, 0)
        for widget in widgets:
            self.addWidget(widget)

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def expandingDirections(self) -> Qt.Orientation:
        return Qt.Orientation.Horizontal

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        return max(0, sum(_height(line) + 3 for line in self._lines(width)) - 3)

    def sizeHint(self) -> QSize:
        shown = self._shown()
        return QSize(sum(self._width(item) + self._gap for item in shown), _height(shown))

    def minimumSize(self) -> QSize:
        return QSize(max(map(self._width, self._shown()), default=0), _height(self._shown()))

    def setGeometry(self, area: QRect) -> None:
        super().setGeometry(area)
        y = area.y() + max(0, area.height() - self.heightForWidth(area.width())) // 2
        for line in self._lines(area.width()):
            x, left = area.x(), area.width() + self._gap
            left -= sum(self._width(item) + self._gap for item in line)
            for item in line:
                width = self._width(item) + left * (item.widget() is self._stretching)
                height = item.sizeHint().height()
                item.setGeometry(QRect(x, y + (_height(line) - height) // 2, width, height))
                x += width + self._gap
            y += _height(line) + 3

    def _shown(self) -> list[QLayoutItem]:
        return [item for item in self._items if not item.isEmpty()]

    def _width(self, item: QLayoutItem) -> int:
        if item.widget() is self._stretching:
            return max(_LEAST_STRETCHED, item.minimumSize().width())
        return item.sizeHint().width()

    def _lines(self, width: int) -> list[list[QLayoutItem]]:
        lines, left = list[list[QLayoutItem]](), 0
        for item in self._shown():
            if self._width(item) > left or not lines:
                lines.append([])
                left = width
            lines[-1].append(item)
            left -= self._width(item) + self._gap
        return lines


def _height(items: list[QLayoutItem]) -> int:
    return max((item.sizeHint().height() for item in items), default=0)


class Scrolled(QScrollArea):
    """It asks for the room that its content would like, and scrolls if it gets less."""

    def __init__(self, content: QWidget) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._content = content
        self.setWidget(content)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def sizeHint(self) -> QSize:
        wanted = self._content.sizeHint().expandedTo(self._content.minimumSizeHint())
        width = max(wanted.width(), self.width() * self.isVisible())
        height = self._content.heightForWidth(width)
        return QSize(wanted.width() + 16, (height if height > 0 else wanted.height()) + 2)

    def event(self, event: QEvent) -> bool:
        if event.type() is QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().event(event)


def room_for(window: QWidget) -> QSize:
    """Its screen, less a frame and a title bar."""
    return window.screen().availableSize() - QSize(16, 40)


def keep_on_screen(window: QWidget, wanted: QSize) -> None:
    window.resize(wanted.boundedTo(room_for(window)))
    area, frame = window.screen().availableGeometry(), window.frameGeometry()
    if window.isVisible() and not area.contains(frame):
        frame.moveBottom(min(frame.bottom(), area.bottom()))
        frame.moveRight(min(frame.right(), area.right()))
        window.move(max(frame.x(), area.x()), max(frame.y(), area.y()))
