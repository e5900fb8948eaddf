"""A dialog that edits the station's profile."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gui.widgets.form_dialog import FormDialog
from resources import folders
from station.settings.profile import Profile
from station.settings.profile_file import save_profile


class ProfileDialog(FormDialog):
    """Edits part of a profile, and saves it. As a step of the set-up, it only hands it on."""

    saved = Signal(object)

    def __init__(self, title: str, profile: Profile, parent: QWidget) -> None:
        super().__init__(title, parent)
        self.profile, self.saves, self.verb = profile, True, "Save"

    def edited(self) -> Profile:
        raise NotImplementedError

    def commit(self) -> None:
        self.hand_on(self.edited())

    def hand_on(self, profile: Profile) -> None:
        path = self.profile.path or folders.user_profile()
        self.saved.emit(save_profile(profile, path) if self.saves else profile)
