"""What the console remembers between runs: layout, theme, recent files."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from resources import folders

_RECENT = 16  # logs and studies together


class Preferences:
    def __init__(self) -> None:
        path = folders.settings_folder() / "console.ini"
        self._settings = QSettings(str(path), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        value = self._settings.value(key)
        return value if isinstance(value, str) else default

    def layout(self, key: str) -> QByteArray:
        value = self._settings.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def store(self, key: str, value: str | QByteArray) -> None:
        self._settings.setValue(key, value)
        self._settings.sync()

    def recent(self) -> list[list[Path]]:
        try:
            return [list(map(Path, paths)) for paths in json.loads(self.text("recent", "[]"))]
        except (ValueError, TypeError):
            return []

    def add_recent(self, paths: Sequence[Path]) -> None:
        newest = [path.absolute() for path in paths]
        recent = [newest, *(earlier for earlier in self.recent() if earlier != newest)]
        self.store("recent", json.dumps(recent[:_RECENT], default=str))
