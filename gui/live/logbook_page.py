"""The Logbook page: what has happened at the station, newest first."""

from __future__ import annotations

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from gui.live.logbook_dialogs import EntryDialog
from gui.live.station_watch import StationWatch
from gui.theme import GAP, MARGIN
from gui.widgets.buttons import leading_button
from gui.widgets.cards import as_caption
from gui.widgets.messages import plain_label
from gui.widgets.table_view import TableView
from processing.formats import logbook
from station.live.logbook import chosen, last_looked_s, note_looked, whole_logbook


class LogbookPage(QWidget):
    """It reads the logbook only while it is on show.

    Attributes:
        shown: The entries that pass the filters.
    """

    def __init__(self, station: StationWatch) -> None:
        super().__init__()
        self._station, self._looked_s = station, 0.0
        self._entries: list[logbook.Entry] = []
        self.shown: list[logbook.Entry] = []
        self.view: TableView | None = None
        self.words = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.kind, self.new = QComboBox(), QCheckBox("Since I last looked")
        self.kind.addItems(["Every kind", *logbook.KINDS])
        write, self._count = leading_button("Write an entry…"), plain_label()
        self._rows, controls = QVBoxLayout(self), QHBoxLayout()
        self._rows.setContentsMargins(MARGIN, 0, MARGIN, GAP)
        for widget in (write, self.words, self.kind, self.new):
            controls.addWidget(widget)
        self._rows.addLayout(controls)
        self._rows.addWidget(as_caption(self._count))
        for change in (self.kind.activated, self.words.textChanged, self.new.toggled):
            change.connect(self._show)
        write.clicked.connect(lambda: EntryDialog(station, self).open())
        for news in (station.logbook_changed, station.alarms_changed):
            news.connect(self._read)

    def showEvent(self, event: QShowEvent) -> None:
        self._looked_s = last_looked_s(self._station.profile.data_folder)
        self._read()

    def _read(self) -> None:
        if self.isVisible():
            folder = self._station.profile.data_folder
            self._entries = whole_logbook(folder)[::-1]
            note_looked(folder)
            self._show()

    def _show(self) -> None:
        kinds = [self.kind.currentText()] if self.kind.currentIndex() else []
        since_s = self._looked_s if self.new.isChecked() else 0
        self.shown = list(chosen(self._entries, kinds, self.words.text(), since_s))
        self._count.setText(f"{len(self.shown)} of {len(self._entries)} entries")
        if self.view:
            self.view.hide()
            self.view.deleteLater()
        self.view = TableView(logbook.logbook_table(self.shown), {})
        self.view.heading.hide()
        self.view.view.horizontalHeader().setStretchLastSection(True)
        self._rows.addWidget(self.view, 1)
