"""The station's rain gauges and weather stations."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QFormLayout, QLabel, QTabWidget, QWidget

from gui.dialogs.base import ProfileDialog
from gui.widgets.form import SettingsForm
from gui.widgets.jobs import Jobs
from gui.widgets.lamp import Tone
from gui.widgets.messages import explain, plain_label
from processing.errors import InputError
from processing.utc import duration
from station.instruments.instrument import Instrument
from station.receivers import ports
from station.settings.profile import Profile
from station.watcher.instrument_trial import try_instrument

_EXPLANATION = (
    "A rain gauge or a weather station is recorded beside the beacon, shown on Live, and used to "
    "find the events. If there is none, leave the port empty. Removing one leaves its logs."
)
_TRYING = "Trying the instrument"
_TIP = Qt.ItemDataRole.ToolTipRole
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
        super().__init__(instrument, omit=["port"])
        self.setContentsMargins(8, 8, 8, 8)
        self.name_choices("driver", {kind: title for kind, (title, _) in _KINDS.items()})
        self.name_choices("baud", {0: "the maker's usual"})
        kind, rows = self.editors["driver"], self.layout()
        assert isinstance(kind, QComboBox)
        assert isinstance(rows, QFormLayout)
        self.port, self.labels["port"] = QComboBox(editable=True), QLabel("Port")
        for port in ports.list_ports():
            self.port.addItem(port.device)
            self.port.setItemData(self.port.count() - 1, port.description, _TIP)
        self.port.setEditText(instrument.port)
        self.port.setToolTip("Choose one, or type socket://host:port")
        rows.insertRow(2, self.labels["port"], self.port)
        self._kind = kind
        kind.currentIndexChanged.connect(self._show_heeded)
        self._show_heeded()

    @property
    def is_blank(self) -> bool:
        """Whether it names neither a port nor a file."""
        edits = self.edits()
        return not (edits["port"] or edits.get("path", self._settings.path))

    def edits(self) -> dict[str, object]:
        if self._kind.currentData() == "file":
            return super().edits() | {"port": ""}
        return super().edits() | {"port": self.port.currentText().strip(), "path": ""}

    def _show_heeded(self) -> None:
        self.show_only(("name", "driver", *_KINDS[self._kind.currentData()][1]))


class InstrumentsDialog(ProfileDialog):
    """With no instrument yet, it opens on a form for the first, which may be left blank."""

    def __init__(
        self, profile: Profile, ports_in_use: Collection[str], jobs: Jobs, parent: QWidget
    ) -> None:
        super().__init__("Instruments", profile, parent)
        self._jobs, self._ports_in_use = jobs, ports_in_use
        self.try_button = self.buttons.addButton("Try it", QDialogButtonBox.ButtonRole.ActionRole)
        self.try_button.setAutoDefault(False)
        self.try_button.clicked.connect(self._try)
        self.finished.connect(lambda: jobs.drop(_TRYING))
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
        self._offered = None if profile.instruments else self._add_new()

    def edited(self) -> Profile:
        pages = map(self.pages.widget, range(self.pages.count()))
        filled = [page for page in pages if isinstance(page, _Page)]
        if self._offered in filled and self._offered and self._offered.is_blank:
            filled.remove(self._offered)
        return dataclasses.replace(self.profile, instruments=tuple(p.value() for p in filled))

    def _add_new(self) -> _Page:
        count = self.pages.count()
        page = self._add(Instrument(f"gauge{count + 1}" if count else "rain", "parsivel", "?"))
        page.port.setEditText("")
        page.port.setFocus()
        return page

    def _try(self) -> None:
        page = self.pages.currentWidget()
        if not isinstance(page, _Page):
            return
        try:
            instrument = page.value()
        except InputError as error:
            self.say(explain(error), Tone.BAD)
            return
        if instrument.port and instrument.port in self._ports_in_use:
            self.say(
                "The recorder has this port. Its readings show on the Live page.", Tone.UNKNOWN
            )
            return
        self.say(f"Listening, for up to {duration(instrument.interval_s)}…", Tone.UNKNOWN)
        self._jobs.start(
            _TRYING,
            partial(try_instrument, instrument, self.profile),
            lambda reading: self.say(f"It reads: {reading}.", Tone.GOOD),
            lambda error: self.say(explain(error), Tone.BAD),
        )

    def _add(self, instrument: Instrument) -> _Page:
        self.pages.setCurrentIndex(self.pages.addTab(page := _Page(instrument), instrument.name))
        page.changed.connect(
            lambda: self.pages.setTabText(
                self.pages.indexOf(page), page.editors["name"].property("text")
            )
        )
        return page
