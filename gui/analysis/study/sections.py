"""The Study page's editors: of some fields, of a field that names files, and of a list."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QListWidget, QVBoxLayout, QWidget

from gui.analysis.workspace import Workspace
from gui.theme import GAP
from gui.widgets.buttons import tool_button
from gui.widgets.form import SettingsForm
from gui.widgets.form_dialog import Button, FormDialog
from gui.widgets.messages import ShortenedLabel, explain, plain_label
from processing.errors import InputError
from processing.parameters import Settings
from processing.study.study import FIELDS, Study

_LABEL_DIGITS = 19  # the same in every form, so that the fields line up


class Fields(QWidget):
    """Some fields of one section. Each is handed to `use` once it is typed, unless it is refused.

    Args:
        workspace: Whose study they show.
        section: One of the study's `SECTIONS`.
        names: Of the fields.
        use: Takes the changed study.
    """

    def __init__(
        self,
        workspace: Workspace,
        section: str,
        names: Collection[str],
        use: Callable[[Study], None],
    ) -> None:
        super().__init__()
        self._workspace, self._section, self._use = workspace, section, use
        self._shown = getattr(workspace.study, section)
        self.form = SettingsForm(self._shown, omit=vars(self._shown).keys() - set(names))
        for label in self.form.labels.values():
            label.setMinimumWidth(label.fontMetrics().horizontalAdvance("0" * _LABEL_DIGITS))
        self.problem = plain_label(wrap=True, bold=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.form)
        layout.addWidget(self.problem)
        self.problem.hide()
        self.form.entered.connect(self._take)
        workspace.study_changed.connect(self._follow)

    def _take(self) -> None:
        try:
            edits = self.form.edits()
            if edits:
                self._use(self._workspace.study.change(**edits))
        except InputError as error:
            self.problem.setText(f"! Not taken. {explain(error)}")
            self.problem.show()
        else:
            self.problem.hide()

    def _follow(self) -> None:
        now = getattr(self._workspace.study, self._section)
        if now != self._shown:
            self._shown = now
            self.form.set_value(now)
            self.problem.hide()


class Files(QWidget):
    """A field that names files. `use` takes those that are chosen, or none to empty it."""

    def __init__(
        self, workspace: Workspace, field: str, use: Callable[[list[Path]], None], *, is_one: bool
    ) -> None:
        super().__init__()
        self._workspace, self.field, self.use, self._is_one = workspace, field, use, is_one
        parameter = FIELDS[field][2]
        self.setToolTip(parameter.hint[:1].upper() + parameter.hint[1:])
        self._label = label = plain_label(parameter.label)
        label.setMinimumWidth(label.fontMetrics().horizontalAdvance("0" * 14))
        self.names = ShortenedLabel(cut=Qt.TextElideMode.ElideLeft)
        files, folder = tool_button("File…" if is_one else "Files…"), tool_button("Folder…")
        self.remove = tool_button("Remove")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(GAP)
        row.addWidget(label)
        row.addWidget(self.names, 1)
        for button in (files, self.remove) if is_one else (files, folder, self.remove):
            row.addWidget(button)
        files.clicked.connect(self._ask_for_files)
        folder.clicked.connect(self._ask_for_folder)
        self.remove.clicked.connect(lambda: use([]))
        workspace.study_changed.connect(self._follow)
        self._follow()

    def _ask_for_files(self) -> None:
        if self._is_one:
            self._hand_on([QFileDialog.getOpenFileName(self, self._label.text())[0]])
        else:
            self._hand_on(QFileDialog.getOpenFileNames(self, self._label.text())[0])

    def _ask_for_folder(self) -> None:
        self._hand_on([QFileDialog.getExistingDirectory(self, self._label.text())])

    def _hand_on(self, names: Sequence[str]) -> None:
        if any(names):
            self.use([Path(name) for name in names])

    def _follow(self) -> None:
        value = self._workspace.study[self.field]
        paths = value if isinstance(value, tuple) else [value]
        if not value:
            self.names.setText("None")
        elif isinstance(paths[0], Path):
            more = f" and {len(paths) - 1} more" if paths[1:] else ""
            self.names.setText(f"{paths[0].name}{more}")
        else:
            self.names.setText("Made in the console")
        self.names.tip = "\n".join(str(path) for path in paths if isinstance(path, Path))
        self.names.setEnabled(bool(value))
        self.remove.setEnabled(bool(value))


class _ItemDialog(FormDialog):
    def __init__(
        self, title: str, item: Settings, use: Callable[[Any], None], parent: QWidget
    ) -> None:
        super().__init__(title, parent, Button.Ok)
        self.form, self._use = SettingsForm(item), use
        self.form.setMinimumWidth(560)
        self.body.addWidget(self.form)

    def commit(self) -> None:
        self._use(self.form.value())


class Items(QWidget):
    """The study's channels or its figures, each of which is edited in a dialog.

    Args:
        workspace: Whose study they are of.
        field: The name of their list in the study.
        new: From which a new one starts.
        describe: Gives the line that stands for one.
        use: Takes the changed study.
    """

    def __init__(
        self,
        workspace: Workspace,
        field: str,
        new: Settings,
        describe: Callable[[Any], str],
        use: Callable[[Study], None],
    ) -> None:
        super().__init__()
        self._workspace, self.field, self._describe, self._use = workspace, field, describe, use
        self.list = QListWidget()
        self.add, self.edit, self.remove = map(tool_button, ("Add…", "Edit…", "Remove"))
        buttons, row = QVBoxLayout(), QHBoxLayout(self)
        buttons.setSpacing(2)
        for button in (self.add, self.edit, self.remove):
            button.setMinimumWidth(self.remove.sizeHint().width())
            buttons.addWidget(button)
        self.list.setFixedHeight(buttons.sizeHint().height())
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.list, 1)
        row.addLayout(buttons)
        self.add.clicked.connect(lambda: self._ask(self.list.count(), new))
        self.edit.clicked.connect(self._edit)
        self.list.activated.connect(self._edit)
        self.remove.clicked.connect(lambda: self._put(self.list.currentRow()))
        self.list.currentRowChanged.connect(self._enable)
        workspace.study_changed.connect(self._follow)
        self._follow()

    def _items(self) -> list[Settings]:
        return list(getattr(self._workspace.study, self.field))

    def _edit(self) -> None:
        self._ask(self.list.currentRow(), self._items()[self.list.currentRow()])

    def _ask(self, row: int, item: Settings) -> None:
        title = f"One of the study's {self.field}"
        _ItemDialog(title, item, lambda edited: self._put(row, edited), self).open()

    def _put(self, row: int, *new: Settings) -> None:
        items = self._items()
        items[row : row + 1] = new
        changes: dict[str, Any] = {self.field: tuple(items)}
        self._use(replace(self._workspace.study, **changes))

    def _follow(self) -> None:
        self.list.clear()
        self.list.addItems([self._describe(item) for item in self._items()])
        self._enable()

    def _enable(self) -> None:
        for button in (self.edit, self.remove):
            button.setEnabled(self.list.currentRow() >= 0)
