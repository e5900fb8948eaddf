"""The station's rain gauges and weather stations."""

from __future__ import annotations

import dataclasses

from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QTabWidget, QWidget

from gui.dialogs.base import ProfileDialog
from gui.widgets.form import SettingsForm
from gui.widgets.messages import plain_label
from station.instruments.instrument import Instrument
from station.settings.profile import Profile

_EXPLANATION = (
    "A rain gauge or a weather station is recorded beside the beacon, shown on Live, and used to "
    "find the events. Removing one leaves its logs."
)
_ON_A_PORT = ("port", "interval_s", "baud", "query")
_KINDS = {
    "parsivel": ("OTT Parsivel disdrometer", (*_ON_A_PORT, "layout")),
    "thies": ("Thies laser precipitation monitor", _ON_A_PORT),
    "wxt": ("Vaisala WXT weather station", _ON_A_PORT),
    "text": ("Any that sends a line of text", (*_ON_A_PORT, "quantity", "pattern")),
    "file": ("A file that a logger appends to", ("path", "interval_s", "column", "timezone")),
}


class _Page(SettingsForm[Instrument]):
    def __init__(self, instrument: Instrument) -> None:
        if instrument.driver == "file" and not instrument.path:
            instrument = dataclasses.replace(instrument, port="", path=instrument.port)
        super().__init__(instrument)
        self.setContentsMargins(8, 8, 8, 8)
        kind = self.editors["driver"]
        assert isinstance(kind, QComboBox)
        for index in range(kind.count()):
            kind.setItemText(index, _KINDS[kind.itemData(index)][0])
        if isinstance(speed := self.editors["baud"], QComboBox):
            speed.setItemText(0, "the maker's usual")
        self._kind = kind
        kind.currentIndexChanged.connect(self._show_heeded)
        self._show_heeded()

    def edits(self) -> dict[str, object]:
        return super().edits() | {"port" if self._kind.currentData() == "file" else "path": ""}

    def _show_heeded(self) -> None:
        self.show_only(("name", "driver", *_KINDS[self._kind.currentData()][1]))


class InstrumentsDialog(ProfileDialog):
    def __init__(self, profile: Profile, parent: QWidget) -> None:
        super().__init__("Instruments", profile, parent)
        self.pages, self.add = (
            QTabWidget(tabsClosable=True),
            self.buttons.addButton("Add an instrument", QDialogButtonBox.ButtonRole.ActionRole),
        )
        self.pages.tabCloseRequested.connect(self.pages.removeTab)
        self.pages.currentChanged.connect(lambda index: self.pages.setVisible(index >= 0))
        self.body.addWidget(plain_label(_EXPLANATION, wrap=True))
        self.body.addWidget(self.pages)
        self.pages.hide()
        for instrument in profile.instruments:
            self._add(instrument)
        self.add.setAutoDefault(False)
        self.add.clicked.connect(self._add_new)

    def edited(self) -> Profile:
        pages = map(self.pages.widget, range(self.pages.count()))
        listed = tuple(page.value() for page in pages if isinstance(page, _Page))
        return dataclasses.replace(self.profile, instruments=listed)

    def _add_new(self) -> None:
        count = self.pages.count()
        page = self._add(Instrument(f"gauge{count + 1}" if count else "rain", "parsivel", "?"))
        page.editors["port"].setProperty("text", "")
        page.editors["port"].setFocus()

    def _add(self, instrument: Instrument) -> _Page:
        self.pages.setCurrentIndex(self.pages.addTab(page := _Page(instrument), instrument.name))
        page.changed.connect(
            lambda: self.pages.setTabText(
                self.pages.indexOf(page), page.editors["name"].property("text")
            )
        )
        return page
