"""What the dialogs have in common."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from gui.widgets.lamp import Lamp, Tone
from gui.widgets.messages import explain
from processing.errors import InputError
from station.settings import folders
from station.settings.profile import Profile
from station.settings.profile_file import save_profile

Button = QDialogButtonBox.StandardButton


class FormDialog(QDialog):
    """Stays open, saying why, until `commit` succeeds."""

    def __init__(self, title: str, parent: QWidget, confirm: Button = Button.Save) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.body, self.verdict = QVBoxLayout(), Lamp()
        self.verdict.setWordWrap(True)
        self.verdict.hide()
        self.buttons = QDialogButtonBox(confirm | Button.Cancel)
        self.confirm = self.buttons.button(confirm)
        self.buttons.accepted.connect(self.finish)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addStrut(440)  # a minimum width on the dialog would override a wider form's
        layout.addLayout(self.body)
        layout.addWidget(self.verdict)
        layout.addWidget(self.buttons)

    def commit(self) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        try:
            self.commit()
        except (InputError, OSError) as error:
            self.say(explain(error), Tone.BAD)
        else:
            self.accept()

    def say(self, text: str, tone: Tone) -> None:
        self.verdict.show_state(text, tone)
        self.verdict.show()
        self.fit_height()

    def fit_height(self) -> None:
        if self.isVisible():
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))


class ProfileDialog(FormDialog):
    """Edits part of a profile, and saves it."""

    saved = Signal(object)

    def __init__(self, title: str, profile: Profile, parent: QWidget) -> None:
        super().__init__(title, parent)
        self.profile = profile

    def edited(self) -> Profile:
        raise NotImplementedError

    def commit(self) -> None:
        self.saved.emit(save_profile(self.edited(), self.profile.path or folders.user_profile()))
