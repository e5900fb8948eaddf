"""Small buttons."""

from __future__ import annotations

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QAbstractButton, QToolButton

from gui.theme import Ink


def tool_button(text: str = "", tip: str = "", *, checkable: bool = False) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    if checkable:
        make_toggle(button)
    return button


def make_toggle(button: QAbstractButton) -> None:
    """Qt only shades a button that is down, which hardly shows in the dark."""

    def show(is_down: bool) -> None:
        palette = QPalette()  # empty, so that the other colours follow the scheme
        if is_down:
            palette.setColor(QPalette.ColorRole.Button, QColor(Ink.BLUE.value[0]))
            palette.setColor(QPalette.ColorRole.ButtonText, QColor("white"))
        button.setPalette(palette)

    button.setCheckable(True)
    button.toggled.connect(show)
