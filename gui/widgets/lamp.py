"""A lamp that states its meaning in a sign and in words, never by colour alone."""

from __future__ import annotations

from enum import Enum

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QLabel

from gui.widgets.messages import enlarge


class Tone(Enum):
    """Sign, background and text colour."""

    GOOD = ("✓ ", "#007a5a", "#ffffff")
    QUIET = ("✓ ", "rgba(128, 128, 128, 50)", "")  # all is as it should be
    WARNING = ("! ", "#f0c030", "#000000")
    BAD = ("✕ ", "#b83a00", "#ffffff")
    UNKNOWN = ("", "#6b6b6b", "#ffffff")
    SIMULATED = ("", "#8e3f75", "#ffffff")


class Lamp(QLabel):
    clicked = Signal()

    def __init__(self, text: str = "", tone: Tone = Tone.UNKNOWN, size: float = 1.0) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, alignment=Qt.AlignmentFlag.AlignCenter)
        enlarge(self, size)
        self._padding = round(8 * size - 4)
        self.tone: Tone | None = None
        self.show_state(text, tone)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()

    def show_state(self, text: str, tone: Tone) -> None:
        sign, background, colour = tone.value
        ink = f"color: {colour};" * bool(colour)
        self.setText(sign + text)
        if tone is not self.tone:
            self.tone = tone
            self.setStyleSheet(
                f"Lamp {{ background: {background}; {ink} border-radius: 4px;"
                f" padding: {self._padding}px {self._padding + 4}px; }}"
            )
