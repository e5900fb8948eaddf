"""A lamp that states its meaning in a sign and in words, never by colour alone."""

from __future__ import annotations

from enum import Enum

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from gui.widgets.messages import enlarge


class Tone(Enum):
    """Sign, background and text colour."""

    GOOD = ("✓ ", "#007a5a", "#ffffff")
    WARNING = ("! ", "#f0c030", "#000000")
    BAD = ("✕ ", "#b83a00", "#ffffff")
    UNKNOWN = ("", "#6b6b6b", "#ffffff")
    NOTICE = ("", "#8e3f75", "#ffffff")


class Lamp(QLabel):
    def __init__(self, text: str = "", tone: Tone = Tone.UNKNOWN, size: float = 1.0) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, alignment=Qt.AlignmentFlag.AlignCenter)
        enlarge(self, size)
        self._padding = round(8 * size - 4)
        self.tone: Tone | None = None
        self.show_state(text, tone)

    def show_state(self, text: str, tone: Tone) -> None:
        sign, background, colour = tone.value
        self.setText(sign + text)
        if tone is not self.tone:
            self.tone = tone
            self.setStyleSheet(
                f"Lamp {{ background: {background}; color: {colour}; border-radius: 4px;"
                f" padding: {self._padding}px {self._padding + 4}px; }}"
            )
