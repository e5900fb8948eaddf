"""Ask what a log does not say about itself, with its first lines in view."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from gui.dialogs.base import Button, FormDialog
from gui.widgets.messages import plain_label
from processing.errors import Choice, InputError, Question, excerpt
from processing.formats import ReadOptions
from processing.formats.text.dates import DATE_ORDERS
from processing.formats.text.numbers import is_number, to_number
from processing.formats.text.source import first_lines
from processing.formats.text.typed_time import parse_time
from processing.utc import day_of

_PREVIEW_LINES = 12


class ReadingDialog(FormDialog):
    answered = Signal(object)

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        question: Question | None,
        parent: QWidget,
        columns: Sequence[str] = (),
    ) -> None:
        super().__init__("Reading options", parent, Button.Open)
        self._question, self._options = question, options
        preview = QPlainTextEdit(readOnly=True, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        preview.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        with suppress(InputError):
            lines = first_lines(path, _PREVIEW_LINES)
            preview.setPlainText("\n".join(line.expandtabs()[:300] for line in lines))
        heading = f"{path.name}: {question.cause}" if question else path.name
        self.body.addWidget(plain_label(heading, wrap=True, bold=True))
        self.body.addWidget(preview)
        named = [Choice(name, "") for name in columns or filter(None, [options.column])]
        self.column = self._choices("column", named, options.column)
        columns_known = question.choices if question and question.option == "column" else named
        self.pilot = self._choices("pilot", columns_known, options.pilot, "None")
        self.pilot.setToolTip("A pilot tone, whose variation is subtracted from the level")
        orders = [Choice(order, meaning) for order, meaning in DATE_ORDERS.items()]
        self.date_order = self._choices("date_order", orders, options.date_order)
        self.date = QLineEdit(
            str(options.date or ""), placeholderText="YYYY-MM-DD, if the rows give none"
        )
        self.timezone = QLineEdit(
            options.timezone or "", placeholderText="UTC, or Europe/Rome, +02:00"
        )
        unlock = "" if options.unlock_level_db is None else f"{options.unlock_level_db:g}"
        self.unlock = QLineEdit(unlock, placeholderText="none; readings at or below it are alarms")
        fill = "" if options.find_fill else "none"
        fill = fill if options.fill_db is None else f"{options.fill_db:g}"
        self.fill = QLineEdit(fill, placeholderText="detect; or a number for no reading, or none")
        form = QFormLayout()
        form.addRow("Level column", self.column)
        form.addRow("Pilot column", self.pilot)
        form.addRow("Order of dates", self.date_order)
        form.addRow("Date", self.date)
        form.addRow("Time zone", self.timezone)
        form.addRow("Unlock level (dB)", self.unlock)
        form.addRow("Fill value", self.fill)
        self.body.addLayout(form)
        self.resize(720, 460)
        if question:
            getattr(self, question.option).setFocus()

    def commit(self) -> None:
        date, unlock = self.date.text().strip(), self.unlock.text().strip().replace("−", "-")
        if self._question and self._question.option == "date" and not date:
            raise InputError("type the date of the first row")
        if unlock and not is_number(unlock):
            raise InputError(f"the unlock level must be a number, not {excerpt(unlock)}")
        fill = self.fill.text().strip().replace("−", "-").lower()
        if fill not in ("", "none") and not is_number(fill):
            raise InputError(f"the fill value must be a number or none, not {excerpt(fill)}")
        options = replace(
            self._options,
            column=self.column.currentData(),
            date=day_of(parse_time(date)) if date else None,
            date_order=self.date_order.currentData(),
            timezone=self.timezone.text().strip() or None,
            unlock_level_db=to_number(unlock) if unlock else None,
            pilot=self.pilot.currentData(),
            fill_db=None if fill in ("", "none") else to_number(fill),
            find_fill=not fill,
        )
        self.answered.emit(options)

    def _choices(
        self, option: str, choices: Sequence[Choice], chosen: str | None, unchosen: str = "Detect"
    ) -> QComboBox:
        box = QComboBox()
        if self._question and self._question.option == option:
            choices = self._question.choices
        else:
            box.addItem(unchosen, None)
        for choice in choices:
            parts = [choice.meaning] if option == "date_order" else [choice.value, choice.meaning]
            box.addItem(", ".join(filter(None, parts)), choice.value)
        box.setCurrentIndex(max(0, box.findData(chosen)))
        return box
