"""A field for a UTC day."""

from __future__ import annotations

from datetime import date

from PySide6.QtCore import QDate
from PySide6.QtWidgets import QDateEdit


def date_edit(day: date | None = None) -> QDateEdit:
    editor = QDateEdit()
    editor.setCalendarPopup(True)
    editor.setDisplayFormat("yyyy-MM-dd")
    editor.setKeyboardTracking(False)
    editor.setMinimumDate(QDate(1900, 1, 1))
    if day:
        set_day(editor, day)
    return editor


def set_day(editor: QDateEdit, day: date) -> None:
    """Without announcing the change."""
    editor.blockSignals(True)
    editor.setDate(QDate(day.year, day.month, day.day))
    editor.blockSignals(False)


def day_in(editor: QDateEdit) -> date:
    return date(editor.date().year(), editor.date().month(), editor.date().day())
