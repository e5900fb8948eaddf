"""Choose the port and the data folder, and try the link."""

from __future__ import annotations

import dataclasses

import shiboken6
from PySide6.QtWidgets import (
    QComboBox,
    QDialogButtonBox,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from gui.dialogs.base import ProfileDialog
from gui.dialogs.receiver_form import ReceiverForm
from gui.widgets.form import with_browse
from gui.widgets.jobs import Jobs
from gui.widgets.lamp import Tone
from gui.widgets.messages import explain, plain_label
from processing.errors import InputError
from resources import folders
from station.live.connection import check_connection, ready_to_record
from station.receivers import ports
from station.receivers.link import Reading, check_port
from station.settings.profile import Profile


class ConnectionDialog(ProfileDialog):
    def __init__(self, profile: Profile, port_in_use: str, jobs: Jobs, parent: QWidget) -> None:
        super().__init__("Receiver", profile, parent)
        self._jobs, self._port_in_use = jobs, port_in_use
        self.reply: Reading | None = None
        self._tried = False
        self.port = QComboBox(editable=True)
        self._found = plain_label(wrap=True)
        self.folder = QLineEdit(profile.recording.data_folder)
        self.folder.setPlaceholderText(str(folders.data_folder() / "logs"))
        self.form = ReceiverForm(profile.receiver, omit=["port"])
        rows = self.form.rows
        rescan = QPushButton("Look again", autoDefault=False)
        rows.insertRow(1, "Port", _side_by_side(self.port, rescan))
        rows.insertRow(2, self._found)
        rows.addRow("Data folder", with_browse(self.folder))
        self.body.addWidget(self.form)
        self.try_button = self.buttons.addButton(
            "Try the link", QDialogButtonBox.ButtonRole.ActionRole
        )
        self.try_button.clicked.connect(lambda: self._try(then_save=False))
        rescan.clicked.connect(self._list_ports)
        self.form.changed.connect(self._forget_trial)
        self.port.editTextChanged.connect(self._forget_trial)
        self.form.setMinimumWidth(520)
        self.try_button.setAutoDefault(False)
        self.port.setEditText(profile.receiver.port)
        self._list_ports()
        self.port.setFocus()

    def edited(self) -> Profile:
        return ready_to_record(self._as_typed(), self.reply)

    def finish(self) -> None:
        """Try the link first. A receiver that is switched off can be saved with a second click."""
        if self._tried or self.port.currentText().strip() == self._port_in_use != "":
            super().finish()
        else:
            self._try(then_save=True)

    def _as_typed(self) -> Profile:
        port, before = self.port.currentText().strip(), self.profile.receiver
        remembered = before.usb_serial_number if port == before.port else ""
        number = ports.usb_serial_number(port) or remembered
        receiver = self.form.value(port=port, usb_serial_number=number)
        if not port:
            raise InputError("choose or type a port")
        check_port(receiver)
        recording = dataclasses.replace(
            self.profile.recording, data_folder=self.folder.text().strip()
        )
        return dataclasses.replace(self.profile, receiver=receiver, recording=recording)

    def _list_ports(self) -> None:
        typed, found = self.port.currentText(), ports.list_ports()
        self.port.clear()
        self.port.addItems([port.device for port in found])
        self.port.setEditText(typed or self.port.currentText())
        named = [f"{port.device}: {port.description}" for port in found if port.description]
        other = "On a network, type socket://host:port, rfc2217://… or udp://address:port."
        self._found.setText("\n".join([*(named if found else ["No serial port found."]), other]))

    def _forget_trial(self) -> None:
        self.reply, self._tried = None, False
        self.confirm.setText(self.verb)
        self.verdict.hide()

    def _try(self, then_save: bool) -> None:
        try:
            profile = self._as_typed()
        except InputError as error:
            self.say(explain(error), Tone.BAD)
            return
        if profile.receiver.port == self._port_in_use:
            text = "The recorder has this port. Go on, and watch the link in the alarm panel."
            self.say(text, Tone.UNKNOWN)
            return

        def ended(reply: Reading | None, text: str) -> None:
            if not shiboken6.isValid(self):
                return  # the dialog was closed meanwhile
            self._set_busy(False)
            self.reply, self._tried = reply, True
            self.say(text, Tone.GOOD if reply else Tone.BAD)
            self.confirm.setText(self.verb if reply else f"{self.verb} anyway")
            (self.confirm if reply else self.port).setFocus()  # else Enter would mean Cancel
            if reply and then_save:
                self.finish()

        self._set_busy(True)
        self.say("Asking the receiver…", Tone.UNKNOWN)
        self._jobs.start(
            "Trying the link",
            lambda _: check_connection(profile),
            lambda answer: ended(*answer),
            lambda error: ended(None, explain(error)),
            cancellable=False,
        )

    def _set_busy(self, busy: bool) -> None:
        for widget in (self.form, self.confirm, self.try_button):
            widget.setEnabled(not busy)


def _side_by_side(field: QWidget, button: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(field, 1)
    row.addWidget(button)
    return row
