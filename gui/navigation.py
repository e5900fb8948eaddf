"""The tabs, in groups by the order of work. Each keeps its place, with or without data."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QMenu, QStackedWidget, QTabBar, QWidget

from gui.widgets.buttons import tool_button

GROUPS = {
    "Station": {"Live": "1", "Pointing": "2"},
    "Attenuation": {
        "Automatic": "3",
        "Ruler rule": "4",
        "Template": "5",
        "Radiometer": "Shift+R",
        "As given": "Shift+G",
    },
    "Analysis": {"Clear air": "6", "Scintillation": "7", "Channels": "Shift+H"},
    "Results": {"Statistics": "8", "Calculators": "9"},
}
_PLACES = {
    title: (group, index)
    for group, titles in enumerate(GROUPS.values())
    for index, title in enumerate(titles)
}


class Navigation(QWidget):
    """A group opens on the tab that was last used in it."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.groups, self.bars, self._stack = QButtonGroup(self), list[QTabBar](), QStackedWidget()
        self.menu = QMenu("&Go", self)
        row = QHBoxLayout(self)
        row.setSpacing(2)
        row.setContentsMargins(6, 2, 0, 0)
        for number, (name, titles) in enumerate(GROUPS.items()):
            self.groups.addButton(
                button := tool_button(name, ", ".join(titles), checkable=True), number
            )
            row.addWidget(button)
            self.bars.append(bar := QTabBar(expanding=False, documentMode=True))
            self._stack.addWidget(bar)
            self.menu.addSeparator()
            for title, key in titles.items():
                bar.addTab(title)
                self.menu.addAction(
                    title, QKeySequence(f"Ctrl+{key}"), partial(self.turn_to, title)
                )
            bar.currentChanged.connect(lambda _, bar=bar: self._announce(bar))
        row.addSpacing(16)
        row.addWidget(self._stack, 1)
        self.setFixedHeight(self.sizeHint().height())
        self.groups.idClicked.connect(self._stack.setCurrentIndex)
        self.groups.button(0).setChecked(True)
        self._stack.currentChanged.connect(self.changed)

    @property
    def title(self) -> str:
        bar = self.bars[self._stack.currentIndex()]
        return bar.tabText(bar.currentIndex())

    def turn_to(self, title: str) -> None:
        group, index = _PLACES[title]
        self.bars[group].setCurrentIndex(index)
        self.groups.button(group).click()

    def offer(self, title: str, lacks: str) -> None:
        """With something that it `lacks`, the tab is greyed and says so."""
        group, index = _PLACES[title]
        if lacks and self.bars[group].currentIndex() == index:
            self.bars[group].setCurrentIndex(int(not index))
        self.bars[group].setTabEnabled(index, not lacks)
        self.bars[group].setTabToolTip(index, lacks and f"It needs {lacks}")
        next(own for own in self.menu.actions() if own.text() == title).setEnabled(not lacks)

    def _announce(self, bar: QTabBar) -> None:
        if bar is self._stack.currentWidget():
            self.changed.emit()
