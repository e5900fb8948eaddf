"""What the recorder does with finished days."""

from __future__ import annotations

import dataclasses

from PySide6.QtWidgets import QWidget

from gui.dialogs.base import ProfileDialog
from gui.widgets.form import SettingsForm
from gui.widgets.messages import plain_label
from station.settings.profile import Profile, Recording

_EXPLANATION = (
    "Each finished day is copied to the second folder and verified; nothing there is ever deleted. "
    "The night's results open in the Statistics tab."
)


def finished_days_form(profile: Profile) -> SettingsForm[Recording]:
    """Return the fields of the second copy and of the nightly results."""
    form = SettingsForm(profile.recording, omit=["data_folder"])
    form.editors["results_folder"].setProperty("placeholderText", str(profile.results_folder()))
    return form


class FinishedDaysDialog(ProfileDialog):
    def __init__(self, profile: Profile, parent: QWidget) -> None:
        super().__init__("Second copy and nightly results", profile, parent)
        self.form = finished_days_form(profile)
        self.body.addWidget(plain_label(_EXPLANATION, wrap=True))
        self.body.addWidget(self.form)
        self.form.setMinimumWidth(580)

    def edited(self) -> Profile:
        return dataclasses.replace(self.profile, recording=self.form.value())
