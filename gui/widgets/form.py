"""A form built from a settings class's description of itself."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QWidget,
)

from gui.widgets.degrees import DegreesBox
from processing.errors import InputError
from processing.parameters import Parameter, SettingError, Settings, base_kind

S = TypeVar("S", bound=Settings)
Editor = QCheckBox | QComboBox | QDoubleSpinBox | QLineEdit
_SIDES = {"° N": "NS", "° E": "EW"}
_FILES = ("ephemeris", "path", "model")


class SettingsForm(QWidget, Generic[S]):
    changed = Signal()
    entered = Signal()  # like `changed`, but a text counts only once its typing is finished

    def __init__(self, settings: S, *, omit: Collection[str] = (), in_a_row: bool = False) -> None:
        super().__init__()
        self._settings = settings
        self._shown: dict[str, object] = {}
        self.editors: dict[str, Editor] = {}
        self.labels: dict[str, QLabel] = {}
        layout = QHBoxLayout(self) if in_a_row else QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for name, kind, parameter in settings.parameters():
            if name not in omit:
                editor = self.editors[name] = self._editor(kind, parameter)
                editor.setToolTip(parameter.hint[:1].upper() + parameter.hint[1:])
                label = self.labels[name] = QLabel(
                    parameter.label
                    + f" ({parameter.unit})" * bool(parameter.unit and _is_typed(kind))
                )
                label.setBuddy(editor)
                is_path = name.endswith("_folder") or name in _FILES
                if isinstance(layout, QFormLayout) and is_path and isinstance(editor, QLineEdit):
                    layout.addRow(label, with_browse(editor, is_file=name in _FILES))
                elif isinstance(layout, QFormLayout):
                    layout.addRow(label, editor)
                elif isinstance(editor, QCheckBox):
                    editor.setText(parameter.label)
                    layout.addWidget(editor)
                else:
                    layout.addWidget(label)
                    layout.addWidget(editor)
        self.set_value(settings)

    def show_only(self, names: Collection[str]) -> None:
        """The other fields keep their values."""
        rows = self.layout()
        assert isinstance(rows, QFormLayout)
        for name, label in self.labels.items():
            rows.setRowVisible(label, name in names)

    def name_choices(self, name: str, titles: Mapping[Any, str]) -> None:
        """Show a field's choices by these titles, in place of the words that a file has."""
        box = self.editors[name]
        assert isinstance(box, QComboBox)
        for index in range(box.count()):
            box.setItemText(index, titles.get(box.itemData(index), box.itemText(index)))

    def edits(self) -> dict[str, object]:
        """An untouched field keeps its value, which may have more decimals than the form shows."""
        edited = {name: _read(editor) for name, editor in self.editors.items()}
        edited = {name: value for name, value in edited.items() if value != self._shown[name]}
        whole = {name for name, kind, _ in self._settings.parameters() if kind == "int"}
        for name, kind, parameter in self._settings.parameters():
            if name in edited and _is_typed(kind):
                edited[name] = _parsed(str(edited[name]), kind, parameter)
        return edited | {
            n: int(v) for n, v in edited.items() if n in whole and isinstance(v, float)
        }

    def value(self, **others: object) -> S:
        """Raises `InputError`, naming the field as the form does, if the values do not agree."""
        try:
            return dataclasses.replace(self._settings, **self.edits() | others)
        except SettingError as error:
            labels = {name: p.label for name, _, p in self._settings.parameters()}
            raise InputError(f"{labels[error.name]} {error.complaint}") from None

    def refuse_unread(self) -> None:
        """Raise `InputError` if a box has gone back to its value from a text that it refused."""
        for name, editor in self.editors.items():
            if isinstance(editor, DegreesBox) and editor.refused:
                advice = "write it as 45.4 N, or as 8° 41.3' W"
                label = self.labels[name].text()
                raise InputError(f"{label} cannot be read from {editor.refused!r}; {advice}")

    def set_value(self, settings: S) -> None:
        self._settings = settings
        self.blockSignals(True)
        for name, editor in self.editors.items():
            value = getattr(settings, name)
            if isinstance(editor, QCheckBox):
                editor.setChecked(value)
            elif isinstance(editor, QComboBox):
                editor.setCurrentIndex(editor.findData(value))
            elif isinstance(editor, QDoubleSpinBox):
                editor.setValue(value)
            else:
                editor.setText(_spelled(value))
            self._shown[name] = _read(editor)
        self.blockSignals(False)
        self.changed.emit()

    def _editor(self, kind: str, parameter: Parameter) -> Editor:
        if parameter.choices:
            box = QComboBox()
            if kind.endswith("| None"):
                box.addItem("none", None)
            for choice in parameter.choices:
                box.addItem(f"{choice} {parameter.unit}".strip(), choice)
            box.currentIndexChanged.connect(self.changed)
            box.currentIndexChanged.connect(self.entered)
            _leave_the_wheel(box)
            return box
        if kind == "bool":
            check = QCheckBox()
            check.toggled.connect(self.changed)
            check.toggled.connect(self.entered)
            return check
        if parameter.limits and not _is_typed(kind):
            letters = _SIDES.get(parameter.unit)
            spin = DegreesBox(letters) if letters else QDoubleSpinBox()
            spin.setDecimals(parameter.decimals)
            spin.setKeyboardTracking(False)
            spin.setRange(*parameter.limits)
            if not letters:
                spin.setSuffix(("" if parameter.unit[:1] in "°" else " ") + parameter.unit)
            power = min(1 - parameter.decimals, -1 if parameter.decimals else 1)
            spin.setSingleStep(1 if kind == "int" else 10**power)
            spin.valueChanged.connect(self.changed)
            spin.valueChanged.connect(self.entered)
            _leave_the_wheel(spin)
            return spin
        line = QLineEdit(placeholderText=parameter.hint if _is_typed(kind) else "")
        if parameter.secret:
            line.setEchoMode(QLineEdit.EchoMode.Password)
        line.textChanged.connect(self.changed)
        line.editingFinished.connect(self.entered)
        return line


class _WheelGuard(QObject):
    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.Wheel and not editor.property("focus"):
            event.ignore()  # for the page to scroll by
            return True
        return False


def _leave_the_wheel(editor: QWidget) -> None:
    """Scrolling a page must not change the setting that happens to pass under the mouse."""
    editor.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    editor.installEventFilter(_WheelGuard(editor))


def with_browse(line: QLineEdit, *, is_file: bool = False) -> QHBoxLayout:
    def browse() -> None:
        if is_file:
            name = QFileDialog.getOpenFileName(line, "Choose the file", line.text())[0]
        else:
            name = QFileDialog.getExistingDirectory(line, "Choose the folder", line.text())
        line.setText(name or line.text())

    button, row = QPushButton("Browse…", autoDefault=False), QHBoxLayout()
    button.clicked.connect(browse)
    row.addWidget(line, 1)
    row.addWidget(button)
    return row


def _is_typed(kind: str) -> bool:
    """A list, or a value that may be left empty."""
    return base_kind(kind)[1] or kind.endswith("| None")


def _spelled(value: object) -> str:
    if isinstance(value, tuple):
        return ("; " if isinstance(next(iter(value), 0), str | Path) else ", ").join(
            map(_spelled, value)
        )
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _parsed(text: str, kind: str, parameter: Parameter) -> object:
    """Texts and paths are parted by semicolons, and other values by commas or spaces too."""
    base, is_list = base_kind(kind)
    parts: list[Any] = (
        re.split(r"\s*;\s*" if base in ("str", "Path") else r"[\s,;]+", text) if is_list else [text]
    )
    parts = [part for part in parts if part and (part != "None" or not parameter.choices)]
    with suppress(ValueError):  # the field says what it takes
        parts = list(map(float, parts)) if base == "float" else parts
    return parts if is_list else next(iter(parts), None)


def _read(editor: Editor) -> object:
    if isinstance(editor, QCheckBox):
        return editor.isChecked()
    if isinstance(editor, QComboBox):
        return editor.currentData()
    return editor.value() if isinstance(editor, QDoubleSpinBox) else editor.text().strip()
