"""When alarms are raised."""

from __future__ import annotations

import dataclasses

from PySide6.QtWidgets import QWidget

from gui.dialogs.base import ProfileDialog
from gui.widgets.form import SettingsForm
from gui.widgets.messages import plain_label
from station.settings.profile import Profile

_EXPLANATION = "Fades are measured from the expected clear-sky level. Changes apply at once."


class AlarmsDialog(ProfileDialog):
    def __init__(self, profile: Profile, parent: QWidget) -> None:
        super().__init__("Alarm thresholds", profile, parent)
        self.form = SettingsForm(profile.alarms)
        self.body.addWidget(plain_label(_EXPLANATION, wrap=True))
        self.body.addWidget(self.form)

    def edited(self) -> Profile:
        return dataclasses.replace(self.profile, alarms=self.form.value())
