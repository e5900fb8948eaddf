"""Small buttons."""

from __future__ import annotations

from PySide6.QtWidgets import QPushButton, QToolButton


def tool_button(text: str = "", tip: str = "", *, checkable: bool = False) -> QToolButton:
    """Return a button that is no wider than its text."""
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.setCheckable(checkable)
    return button


def leading_button(text: str) -> QPushButton:
    """Return a filled button, for the one thing that a page mainly offers."""
    button = QPushButton(text)
    button.setProperty("leads", True)
    return button
