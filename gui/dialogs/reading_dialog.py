"""Ask what a file does not say about itself, with its first lines and what was made of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QPlainTextEdit,
    QTabWidget,
    QWidget,
)

from gui.widgets.cards import Fold
from gui.widgets.form_dialog import Button, FormDialog
from gui.widgets.messages import plain_label
from gui.widgets.wording import in_window_terms, label_of
from processing.errors import InputError, Question, excerpt
from processing.formats.text import dialect
from processing.formats.text.epochs import EPOCHS
from processing.formats.text.options import QUANTITIES, ReadOptions
from processing.formats.text.source import Source
from processing.formats.text.time_formats import DATE_ORDERS
from processing.formats.text.typed_time import parse_time
from processing.formats.text.values import is_number, to_number
from processing.read_report import ReadReport, describe
from processing.utc import day_of

_PREVIEW_LINES = 12
_MOST_CHOICES = 8  # in view at once
_IF_EMPTY = {
    "column": "Detect",
    "pilot": "None",
    "quantity": "Detect",
    "gauge_column": "detect; or a name, or a number from 1",
    "tip_size_mm": "for a gauge that counts tips",
    "weather_column": "detect; or as in temperature=AirTC; humidity=4",
    "select": "for a file of several, as in link_id=north",
    "date_order": "Detect",
    "date": "YYYY-MM-DD, if the rows give none",
    "epoch": "Detect",
    "time_column": "detect; or names or numbers, as in 1,2,3,4",
    "time_format": "detect; or as in %Y %m %d %H",
    "delimiter": "detect; or a mark, tab or space",
    "decimal": "Detect",
    "skip_rows": "detect; or a number of lines",
    "encoding": "detect; or as in cp1250",
    "level_scale": "1; or 0.1 for a level in tenths of a dB",
    "transmit_column": "detect; or the column to subtract from the level, or none",
    "timezone": "UTC, or Europe/Rome, +02:00",
    "ancillary_timezone": "UTC, or Europe/Rome, +02:00",
    "unlock_level_db": "none; readings at or below it are alarms",
    "fill_db": "detect; or a number for no reading, or none",
}
_TIMED = "select", "date_order", "date", "epoch", "timezone"
_SHOWN = {
    "log": (
        "column",
        "pilot",
        "transmit_column",
        "quantity",
        "level_scale",
        *_TIMED,
        "unlock_level_db",
        "fill_db",
    ),
    "gauge": ("gauge_column", "tip_size_mm", *_TIMED),
    "weather": ("weather_column", *_TIMED),
    "radiometer": ("weather_column", *_TIMED),
    "gnss": ("weather_column", *_TIMED),
    "soundings": ("select",),
}


class _Choices(QListWidget):
    """A question's answers, all in view."""

    def __init__(self, option: str, choices: Mapping[str, str]) -> None:
        super().__init__()
        self.values = list(choices)
        self.addItems([_worded(option, *choice) for choice in choices.items()])
        self.setCurrentRow(0)
        self.setFixedHeight((self.sizeHintForRow(0) + 4) * min(len(choices), _MOST_CHOICES) + 4)

    def currentData(self) -> str:
        """Return the answer that is selected, as a combo box would."""
        return self.values[self.currentRow()]


class ReadingDialog(FormDialog):
    answered = Signal(object)

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        question: Question | None,
        parent: QWidget,
        columns: Sequence[str] = (),
        kind: str = "log",
        understood: Sequence[ReadReport] = (),
    ) -> None:
        super().__init__("Reading options", parent, Button.Open)
        self._question, self._options = question, options
        self.wants_several = False
        heading = f"{path.name}: {in_window_terms(question.cause)}" if question else path.name
        self.body.addWidget(plain_label(heading, wrap=True, bold=True))
        top = Source(path, stated_encoding=options.encoding).top
        if lines := top.split("\n")[:_PREVIEW_LINES] if top else []:
            self._add_text([line.expandtabs()[:300] for line in lines])
        self.understood = self._add_text(list(describe(understood))) if understood else None
        asked = {c.value: c.meaning for c in question.choices} if question else {}
        named = asked if question and question.option == "column" else dict.fromkeys(columns, "")
        listed = {
            "column": named,
            "pilot": named,
            "quantity": QUANTITIES,
            "date_order": DATE_ORDERS,
        }
        listed["epoch"] = {name: epoch.meaning for name, epoch in EPOCHS.items()}
        listed["decimal"] = {".": "a point", ",": "a comma"}
        self.fields: dict[str, _Choices | QComboBox | QLineEdit] = {}
        if question and asked:
            self.fields[question.option] = choices = _Choices(question.option, asked)
            choices.doubleClicked.connect(self.finish)
        elif question:
            self.fields[question.option] = self._field(question.option, None)
        pages = QTabWidget()
        for title, shown in {"Contents": _SHOWN[kind], "Dialect": dialect.STATED}.items():
            form = QFormLayout(page := QWidget())
            for option in shown:
                if option not in self.fields:
                    self.fields[option] = self._field(option, listed.get(option))
                    form.addRow(label_of(option), self.fields[option])
            pages.addTab(page, title)
        if question:
            self.body.addWidget(plain_label(label_of(question.option), bold=True))
            self.body.addWidget(self.fields[question.option])
            self.body.addWidget(Fold("Other reading options", pages))
        self.body.addWidget(pages)
        self.several = self.buttons.addButton("Use several…", self.buttons.ButtonRole.ActionRole)
        self.several.setToolTip("Open the file, and give each column its part on the Study page")
        self.several.setAutoDefault(False)
        self.several.setVisible(bool(question and question.option == "column" and asked))
        self.several.clicked.connect(self._use_several)
        self.resize(720, self.sizeHint().height())
        next(iter(self.fields.values())).setFocus()

    def _use_several(self) -> None:
        self.wants_several = True
        self.finish()

    def commit(self) -> None:
        given: dict[str, Any] = {}
        for option, field in self.fields.items():
            if isinstance(field, QLineEdit):
                given |= _parsed(option, field.text().strip())
            elif isinstance(pairs := getattr(self._options, option), tuple):
                name, _, value = field.currentData().partition("=")
                given[option] = dict(pairs) | {name: value}
            else:
                given |= _parsed(option, field.currentData() or "")
        if self._question and not given[asked := self._question.option]:
            raise InputError(f"fill in “{label_of(asked)}”")
        self.answered.emit(replace(self._options, **given))

    def _add_text(self, lines: list[str]) -> QPlainTextEdit:
        box = QPlainTextEdit(readOnly=True, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        box.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        box.setPlainText("\n".join(lines))
        box.setMaximumHeight(box.fontMetrics().lineSpacing() * (min(len(lines), 7) + 2))
        self.body.addWidget(box)
        return box

    def _field(self, option: str, listed: Mapping[str, str] | None) -> QComboBox | QLineEdit:
        value, unchosen = getattr(self._options, option), _IF_EMPTY[option]
        if listed is not None:
            box = _box(option, ({value: ""} if value else {}) | dict(listed))
            box.insertItem(0, unchosen, None)
            box.setCurrentIndex(max(0, box.findData(value)))
            return box
        if isinstance(value, tuple):
            value = "; ".join(map("=".join, value))
        elif option == "fill_db" and value is None and not self._options.find_fill:
            value = "none"
        text = f"{value:g}" if isinstance(value, float) else "" if value is None else str(value)
        return QLineEdit(text, placeholderText=unchosen)


def _box(option: str, choices: Mapping[str, str]) -> QComboBox:
    box = QComboBox(minimumContentsLength=40)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    for value, meaning in choices.items():
        box.addItem(_worded(option, value, meaning), value)
    return box


def _worded(option: str, value: str, meaning: str) -> str:
    if option in ("date_order", "quantity", "epoch", "decimal"):
        return meaning
    return ", ".join(filter(None, [value, meaning]))


def _parsed(option: str, text: str) -> dict[str, Any]:
    if option in ("select", "weather_column"):
        return {option: [pair for pair in text.split(";") if pair.strip()]}
    if option == "fill_db" and text.lower() in ("", "none"):
        return {option: None, "find_fill": not text}
    if not text:
        return {option: None}
    if option == "date":
        return {option: day_of(parse_time(text))}
    if option == "skip_rows":
        return {option: int(text) if text.isdecimal() else text}
    if not option.endswith(("_db", "_mm", "_scale")):
        return {option: text}
    if not is_number(text := text.replace("−", "-")):
        raise InputError(f"“{label_of(option)}” must be a number, not {excerpt(text)}")
    return {option: to_number(text)} | ({"find_fill": False} if option == "fill_db" else {})
