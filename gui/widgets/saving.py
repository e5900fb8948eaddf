"""Ask for the name of a file to write."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Protocol, runtime_checkable

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QWidget

from gui.widgets.messages import explain, show_message
from processing.errors import InputError
from processing.formats.results.output_file import refuse_to_replace


@runtime_checkable
class _HasInputs(Protocol):
    def files_in_use(self) -> list[Path]: ...


def ask_where_to_save(
    parent: QWidget, title: str, name: str, suffixes: Mapping[str, str]
) -> Path | None:
    """`suffixes` by the kind of file. One is added before the dialog asks about overwriting.

    It is None if the user cancels, or names an input or a log.
    """
    filters = {f"{kind} (*.{suffix})": suffix for kind, suffix in suffixes.items()}
    dialog = QFileDialog(parent, title, name, ";;".join(filters))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(filters.values())))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen]))
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    try:
        if path:
            refuse_to_replace(path, files_in_use(parent))
    except InputError as error:
        show_message(parent, title, explain(error))
        return None
    return path


def files_in_use(widget: QObject | None) -> list[Path]:
    """Return the inputs of the main window to which a widget belongs."""
    while widget and not isinstance(widget, _HasInputs):
        widget = widget.parent()
    return widget.files_in_use() if isinstance(widget, _HasInputs) else []
