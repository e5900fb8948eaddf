"""The station's further channels, each with its receiver and calibration."""

from __future__ import annotations

import dataclasses

from PySide6.QtWidgets import (
    QDialogButtonBox,
    QGroupBox,
    QHBoxLayout,
    QLineEdit,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from gui.dialogs.base import ProfileDialog
from gui.dialogs.receiver_form import ReceiverForm
from gui.widgets.form import SettingsForm
from gui.widgets.messages import plain_label
from processing.geometry.earth_station import Signal
from station.receivers.link import check_port
from station.receivers.receiver import drivers
from station.settings.channel import Channel
from station.settings.profile import Profile

_EXPLANATION = (
    "The first channel is the receiver under Station > Receiver. Each further one is recorded "
    "into a subfolder of its name. Removing a channel leaves its logs."
)


class _Page(QWidget):
    def __init__(self, channel: Channel) -> None:
        super().__init__()
        self.signal, self.receiver = SettingsForm(channel.signal), ReceiverForm(channel.receiver)
        self.calibration, row = SettingsForm(channel.calibration), QHBoxLayout(self)
        forms: dict[str, QWidget] = {
            "Signal": self.signal,
            "Receiver": self.receiver,
            "Calibration": self.calibration,
        }
        for title, form in forms.items():
            QVBoxLayout(box := QGroupBox(title)).addWidget(form)
            row.addWidget(box)
        self.receiver.changed.connect(self._offer_calibration)
        self._offer_calibration()

    def value(self) -> Channel:
        check_port(receiver := self.receiver.value())
        return Channel(self.signal.value(), receiver, self.calibration.value())

    def _offer_calibration(self) -> None:
        self.calibration.setEnabled(drivers()[self.receiver.driver.currentData()].gives_counts)


class ChannelsDialog(ProfileDialog):
    def __init__(self, profile: Profile, parent: QWidget) -> None:
        super().__init__("Channels", profile, parent)
        self.first = SettingsForm(
            profile.satellite, omit=set(vars(profile.satellite)) - {"channel"}
        )
        self.pages = QTabWidget(tabsClosable=True)
        self.pages.tabCloseRequested.connect(self.pages.removeTab)
        for channel in profile.channels:
            self._add(channel)
        self.body.addWidget(plain_label(_EXPLANATION, wrap=True))
        self.body.addWidget(self.first)
        self.body.addWidget(self.pages)
        self.add = self.buttons.addButton("Add a channel", QDialogButtonBox.ButtonRole.ActionRole)
        self.add.clicked.connect(self._add_new)

    def edited(self) -> Profile:
        pages = map(self.pages.widget, range(self.pages.count()))
        channels = tuple(page.value() for page in pages if isinstance(page, _Page))
        return dataclasses.replace(self.profile, satellite=self.first.value(), channels=channels)

    def _add_new(self) -> None:
        name = f"Channel{self.pages.count() + 2}"
        self._add(Channel(Signal(name, self.profile.satellite.frequency_ghz)))
        self.pages.setCurrentIndex(self.pages.count() - 1)

    def _add(self, channel: Channel) -> None:
        self.pages.addTab(page := _Page(channel), channel.name)
        if isinstance(name := page.signal.editors["name"], QLineEdit):
            name.textChanged.connect(
                lambda text: self.pages.setTabText(self.pages.indexOf(page), text)
            )
