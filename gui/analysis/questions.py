"""Put a file's questions to the user, and remember the answers."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from gui.dialogs.reading_dialog import ReadingDialog
from gui.preferences import Preferences
from gui.widgets.messages import explain, show_message
from processing.errors import InputError, Question
from processing.formats.text.dialect import STATED
from processing.formats.text.options import ReadOptions
from processing.read_report import ReadReport

TITLES = {
    "log": "Logs",
    "gauge": "Rain gauge",
    "soundings": "Soundings",
    "radiometer": "Radiometer",
    "weather": "Surface weather",
    "gnss": "GNSS",
}
_KEPT = 200


@dataclass(frozen=True)
class Reading:
    """One attempt to read some files. `again` makes another, with other options."""

    kind: str
    paths: Sequence[Path]
    options: ReadOptions
    again: Callable[[ReadOptions], None]


class Questions(QObject):
    """The same files are read as they were last time.

    Others in their folder get an answer only if they ask the same question, since they may well be
    of another make.
    """

    several_columns = Signal()  # the user wants to give each column of a log its part

    def __init__(self, preferences: Preferences, window: QWidget) -> None:
        super().__init__(window)
        self._preferences, self._window = preferences, window
        self._open: dict[str, tuple[Reading, Sequence[ReadReport], Sequence[str]]] = {}

    def last_used(self, kind: str, paths: Sequence[Path], usual: ReadOptions) -> ReadOptions:
        return self._recall(_key(kind, paths)) or usual

    def succeeded(
        self, reading: Reading, understood: Sequence[ReadReport], columns: Sequence[str] = ()
    ) -> None:
        self._open[reading.kind] = reading, understood, columns

    def closed(self, *kinds: str) -> None:
        self._open = {kind: own for kind, own in self._open.items() if kind not in kinds}

    def failed(self, reading: Reading | None, title: str, error: Exception) -> None:
        """Without a `reading`, the options are a saved study's, and nothing is asked."""
        if reading is None:
            show_message(self._window, title, explain(error))
        elif not isinstance(error, Question):
            self._store({_key(reading.kind, reading.paths): {}})  # an answer may be the cause
            box = show_message(self._window, title, explain(error))
            if isinstance(error, InputError) and any(f"`{n}" in error.cause for n in STATED):
                button = box.addButton("Reading options…", QMessageBox.ButtonRole.ActionRole)
                button.clicked.connect(lambda: self._ask(reading, error.path, None))
        elif answered := _answered(reading.options, error, self._recall(_folder_key(reading))):
            reading.again(answered)
        else:
            self._ask(reading, error.path, error)

    def _ask(self, reading: Reading, path: Path | None, question: Question | None) -> None:
        path = path or reading.paths[0]
        dialog = ReadingDialog(path, reading.options, question, self._window, kind=reading.kind)
        self._show(dialog, reading)

    def review(self, kind: str) -> None:
        """Show what was made of the open files, and let the user have them read otherwise."""
        reading, understood, columns = self._open[kind]
        path = understood[0].path if understood else reading.paths[0]
        shown = None, self._window, columns, kind, understood
        self._show(ReadingDialog(path, reading.options, *shown), reading)

    def fill(self, menu: QMenu) -> None:
        """With an entry for each kind of file that is open."""
        menu.clear()
        for kind in filter(self._open.__contains__, TITLES):
            menu.addAction(f"{TITLES[kind]}…", partial(self.review, kind))

    def _show(self, dialog: ReadingDialog, reading: Reading) -> None:
        def answered(options: ReadOptions) -> None:
            said, folder = _changes(options), _folder_key(reading)
            known = self._stored().get(folder, {})
            if not dialog.wants_several:  # its first column only serves to open the file
                self._store({_key(reading.kind, reading.paths): said, folder: known | said})
            reading.again(options)

        dialog.answered.connect(answered)
        dialog.several.clicked.connect(self.several_columns)
        dialog.open()

    def _stored(self) -> dict[str, dict[str, Any]]:
        with suppress(ValueError, TypeError, AttributeError):
            return {k: dict(v) for k, v in json.loads(self._preferences.text("answers")).items()}
        return {}

    def _store(self, new: dict[str, dict[str, Any]]) -> None:
        entries = {key: said for key, said in self._stored().items() if key not in new} | new
        kept = [entry for entry in entries.items() if entry[1]][-_KEPT:]
        self._preferences.store("answers", json.dumps(dict(kept), default=str))

    def _recall(self, key: str) -> ReadOptions | None:
        with suppress(KeyError, ValueError, TypeError):
            said = self._stored()[key]
            day = date.fromisoformat(said.pop("date")) if "date" in said else None
            return ReadOptions(date=day, **said)
        return None


def _key(kind: str, paths: Sequence[Path]) -> str:
    kind = kind.replace("radiometer", "brightness")  # as earlier releases stored it
    return "\n".join([kind, *(str(path.resolve()) for path in paths)])


def _folder_key(reading: Reading) -> str:
    first = reading.paths[0]
    return _key(f"{reading.kind} in", [first if first.is_dir() else first.parent])


def _changes(options: ReadOptions) -> dict[str, Any]:
    usual = asdict(ReadOptions())
    return {name: value for name, value in asdict(options).items() if value != usual[name]}


def _answered(
    options: ReadOptions, question: Question, known: ReadOptions | None
) -> ReadOptions | None:
    """With a known answer that is among the choices, and is not yet given. A date is one file's."""
    option, offered = question.option, [choice.value for choice in question.choices]
    if known is None or option == "date":
        return None
    answer: Any
    given, answer = getattr(options, option), getattr(known, option)
    if isinstance(answer, tuple):
        fitting = [(n, v) for n, v in answer if f"{n}={v}" in offered and n not in dict(given)]
        answer, is_fit = (*given, *fitting), bool(fitting)
    else:
        is_fit = given is None and answer is not None and (answer in offered or not offered)
    return replace(options, **{option: answer}) if is_fit else None
