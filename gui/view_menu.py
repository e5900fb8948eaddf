"""The View menu: theme, panels and the alarm's sound."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QActionGroup, QGuiApplication
from PySide6.QtWidgets import QDockWidget, QMenu, QWidget

from gui import theme
from gui.live.notifier import Notifier
from gui.preferences import Preferences


class ViewMenu(QMenu):
    def __init__(self, window: QWidget, preferences: Preferences) -> None:
        super().__init__("&View", window)
        self._preferences = preferences
        chosen = preferences.text("theme", theme.SCHEMES[0])
        schemes, group = self.addMenu("&Theme"), QActionGroup(self)
        for scheme in theme.SCHEMES:
            action = group.addAction(schemes.addAction(scheme, partial(self.use_scheme, scheme)))
            action.setCheckable(True)
            action.setChecked(scheme == chosen)
        theme.apply_scheme(chosen)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    def _follow_system(self) -> None:
        theme.apply_scheme(self._preferences.text("theme", theme.SCHEMES[0]))

    def use_scheme(self, scheme: str) -> None:
        self._preferences.store("theme", scheme)
        theme.apply_scheme(scheme)

    def add_station_items(self, docks: Sequence[QDockWidget], notifier: Notifier) -> None:
        def set_sound(on: bool) -> None:
            notifier.sounds = on
            self._preferences.store("sound", "on" if on else "off")

        self.addSeparator()
        self.addActions([dock.toggleViewAction() for dock in docks])
        self.addSeparator()
        sound = self.addAction("&Sound on a new alarm")
        sound.setCheckable(True)
        sound.toggled.connect(set_sound)
        sound.setChecked(self._preferences.text("sound") == "on")
