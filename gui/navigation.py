"""The rail that leads to each page, and the tabs of a page that has several."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QButtonGroup, QFrame, QMenu, QSizePolicy, QTabBar, QVBoxLayout

from gui.theme import GAP, HEADING_TYPE
from gui.widgets.buttons import tool_button
from gui.widgets.icons import icon
from gui.widgets.messages import enlarge, plain_label


@dataclass(frozen=True)
class Place:
    """An entry of the rail.

    Attributes:
        icon: Its name in Font Awesome.
        keys: The title of each of its tabs, with the key that goes there together with Ctrl.
    """

    icon: str
    keys: dict[str, str]


PLACES = {
    "Live": Place("wave-square", {"Live": "1"}),
    "Pointing": Place("satellite-dish", {"Pointing": "2"}),
    "Logbook": Place("book", {"Logbook": "L"}),
    "Study": Place("sliders", {"Study": "0"}),
    "Attenuation": Place(
        "cloud-showers-heavy",
        {
            "Automatic": "3",
            "Ruler rule": "4",
            "Template": "5",
            "Radiometer": "Shift+R",
            "As given": "Shift+G",
        },
    ),
    "Scintillation": Place("water", {"Scintillation": "7"}),
    "Clear air": Place("cloud-sun", {"Clear air": "6"}),
    "Channels": Place("layer-group", {"Channels": "Shift+H"}),
    "Statistics": Place("chart-line", {"Statistics": "8"}),
    "Calculators": Place("calculator", {"Calculators": "9"}),
}
PLACE_OF = {title: name for name, place in PLACES.items() for title in place.keys}
"""The rail's entry, by the title of each page or tab."""

_FIRST_AT_THE_DESK = "Study"  # a line parts the station's pages from the researcher's
_TABBED = "Attenuation"


class Rail(QFrame):
    """A button for each of `PLACES`."""

    def __init__(self) -> None:
        super().__init__()
        self.buttons = {name: tool_button(f" {name}", checkable=True) for name in PLACES}
        group, column = QButtonGroup(self), QVBoxLayout(self)
        column.setContentsMargins(GAP, GAP, GAP, GAP)
        column.setSpacing(2)
        for name, button in self.buttons.items():
            if name == _FIRST_AT_THE_DESK:
                line = QFrame()
                line.setFixedHeight(1)
                column.addSpacing(GAP)
                column.addWidget(line)
                column.addSpacing(GAP)
            button.setIconSize(QSize(18, 18))
            button.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Fixed)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            group.addButton(button)
            column.addWidget(button)
        column.addStretch()
        self.show_names(True)
        self._draw_icons()

    def show_names(self, has_room: bool) -> None:
        """In a narrow window the rail has only its icons."""
        styles = Qt.ToolButtonStyle
        style = styles.ToolButtonTextBesideIcon if has_room else styles.ToolButtonIconOnly
        for button in self.buttons.values():
            button.setToolButtonStyle(style)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() is QEvent.Type.StyleChange:
            self._draw_icons()
        super().changeEvent(event)

    def _draw_icons(self) -> None:
        for name, button in self.buttons.items():
            button.setIcon(icon(PLACES[name].icon))


class Navigation(QObject):
    """Knows which page is on show. Each keeps its place, with or without data.

    Attributes:
        title: Of that page, or of its tab.
        heading: The page's name, for the row above it.
        bar: The tabs of the methods, which show beside the heading of their page.
    """

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.title = ""
        self.rail, self.menu = Rail(), QMenu("&Go")
        self.heading = plain_label()
        enlarge(self.heading, HEADING_TYPE)
        self.bar = QTabBar(expanding=False)
        for title in PLACES[_TABBED].keys:
            self.bar.addTab(title)
        self._actions = {}
        for name, place in PLACES.items():
            self.rail.buttons[name].clicked.connect(partial(self._open, name))
            for title, key in place.keys.items():
                go = partial(self.turn_to, title)
                self._actions[title] = self.menu.addAction(title, QKeySequence(f"Ctrl+{key}"), go)
                self.offer(title, "")
        self.bar.currentChanged.connect(self._follow_bar)

    def turn_to(self, title: str) -> None:
        """Show the page or the tab of that title."""
        if title == self.title:
            return
        self.title, name = title, PLACE_OF[title]
        self.rail.buttons[name].setChecked(True)
        self.heading.setText(name)
        self.bar.setVisible(name == _TABBED)
        if name == _TABBED:
            self.bar.setCurrentIndex(list(PLACES[name].keys).index(title))
        self.changed.emit()

    def offer(self, title: str, lacks: str) -> None:
        """With something that it `lacks`, a page or a tab is greyed, and says what it needs."""
        name, needs = PLACE_OF[title], lacks and f"It needs {lacks}"
        self._actions[title].setEnabled(not lacks)
        if name == _TABBED:
            index = list(PLACES[name].keys).index(title)
            if lacks and self.bar.currentIndex() == index:
                self.bar.setCurrentIndex(0)
            self.bar.setTabEnabled(index, not lacks)
            self.bar.setTabToolTip(index, needs)
            self.rail.buttons[name].setToolTip(name)
            return
        self.rail.buttons[name].setEnabled(not lacks)
        self.rail.buttons[name].setToolTip(needs or f"{name} (Ctrl+{PLACES[name].keys[title]})")
        if lacks and self.title == title:
            self._open(_TABBED)

    def _open(self, name: str) -> None:
        """The page of the methods opens on the tab that was last used."""
        self.turn_to(self.bar.tabText(self.bar.currentIndex()) if name == _TABBED else name)

    def _follow_bar(self) -> None:
        if PLACE_OF.get(self.title) == _TABBED:
            self._open(_TABBED)
