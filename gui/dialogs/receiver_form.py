"""A receiver's settings: those that its driver heeds, and no others."""

from __future__ import annotations

from collections.abc import Collection

from PySide6.QtWidgets import QComboBox, QFormLayout

from gui.widgets.form import SettingsForm
from station.receivers.receiver import Receiver, drivers


class ReceiverForm(SettingsForm[Receiver]):
    def __init__(self, receiver: Receiver, omit: Collection[str] = ()) -> None:
        super().__init__(receiver, omit=(*omit, "driver", "usb_serial_number"))
        rows = self.layout()
        assert isinstance(rows, QFormLayout)
        self.rows, self.driver = rows, QComboBox()
        for name, driver in drivers().items():
            self.driver.addItem(driver.title, name)
        rows.insertRow(0, "Receiver", self.driver)
        self.driver.setCurrentIndex(self.driver.findData(receiver.driver))
        self.driver.currentIndexChanged.connect(self._show_heeded)
        self._show_heeded()

    def edits(self) -> dict[str, object]:
        return super().edits() | {"driver": self.driver.currentData()}

    def _show_heeded(self) -> None:
        driver = drivers()[self.driver.currentData()]
        self.show_only(("port", *driver.settings))
        for name, editor in self.editors.items():
            editor.setProperty("placeholderText", str(driver.preset.get(name, "")))
        self.changed.emit()
