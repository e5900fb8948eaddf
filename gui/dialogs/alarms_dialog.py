"""When alarms are raised."""

from __future__ import annotations

import dataclasses

from PySide6.QtWidgets import QWidget

from gui.dialogs.base import ProfileDialog
from gui.widgets.form import SettingsForm
from station.profile import Profile


class AlarmsDialog(ProfileDialog):
    def __init__(self, profile: Profile, parent: QWidget) -> None:
        super().__init__("Alarm thresholds", profile, parent)
        self.form = SettingsForm(profile.alarms)
        self.body.addWidget(self.form)

    def edited(self) -> Profile:
        return dataclasses.replace(self.profile, alarms=self.form.value())
