"""Who is told of a fault, with a test."""

from __future__ import annotations

import dataclasses

import shiboken6
from PySide6.QtWidgets import QDialogButtonBox, QGroupBox, QHBoxLayout, QVBoxLayout, QWidget

from gui.dialogs.base import ProfileDialog
from gui.dialogs.finished_days_dialog import finished_days_form
from gui.widgets.form import SettingsForm
from gui.widgets.jobs import Jobs
from gui.widgets.lamp import Tone
from gui.widgets.messages import explain, plain_label
from processing.errors import InputError
from station.alerts.alerter import send_test
from station.settings.profile import Profile

_EXPLANATION = (
    "The recorder sends one message when a fault has stood, and one when it clears, also while no "
    "console is open. With no address, nothing is sent."
)


class AlertsDialog(ProfileDialog):
    def __init__(self, profile: Profile, jobs: Jobs, parent: QWidget) -> None:
        super().__init__("Alerts", profile, parent)
        self._jobs, names = jobs, [name for name, *_ in profile.alerts.parameters()]
        of_mail = [name for name in names if name.startswith(("email", "smtp"))]
        self.general = SettingsForm(profile.alerts, omit=of_mail)
        self.mail = SettingsForm(profile.alerts, omit=set(names) - set(of_mail))
        row = QHBoxLayout()
        for title, form in {"When, and by web": self.general, "By e-mail": self.mail}.items():
            QVBoxLayout(box := QGroupBox(title)).addWidget(form)
            form.setMinimumWidth(280)
            row.addWidget(box)
        self.body.addWidget(plain_label(_EXPLANATION, wrap=True))
        self.body.addLayout(row)
        self.test = self.buttons.addButton("Send a test", QDialogButtonBox.ButtonRole.ActionRole)
        self.test.setAutoDefault(False)
        self.test.clicked.connect(self._test)

    def edited(self) -> Profile:
        return dataclasses.replace(self.profile, alerts=self.general.value(**self.mail.edits()))

    def _test(self) -> None:
        def ended(outcomes: list[tuple[bool, str]]) -> None:
            if shiboken6.isValid(self):
                self.test.setEnabled(True)
                outcomes = outcomes or [(False, "Give a URL or an e-mail address first.")]
                tone = Tone.GOOD if all(worked for worked, _ in outcomes) else Tone.BAD
                self.say("\n".join(text for _, text in outcomes), tone)

        try:
            profile = self.edited()
        except InputError as error:
            ended([(False, explain(error))])
            return
        self.test.setEnabled(False)
        self.say("Sending…", Tone.UNKNOWN)
        self._jobs.start("Sending a test", lambda _: send_test(profile), ended, cancellable=False)


class UnattendedDialog(AlertsDialog):
    """The last step of the set-up, which has the second copy too."""

    def __init__(self, profile: Profile, jobs: Jobs, parent: QWidget) -> None:
        super().__init__(profile, jobs, parent)
        self.copy = finished_days_form(profile)
        QVBoxLayout(box := QGroupBox("Second copy, and nightly results")).addWidget(self.copy)
        self.body.addWidget(box)

    def edited(self) -> Profile:
        return dataclasses.replace(super().edited(), recording=self.copy.value())
