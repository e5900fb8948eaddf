"""A dialog with a form, which says why it cannot be accepted."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from gui.widgets.lamp import Lamp, Tone
from gui.widgets.messages import explain
from processing.errors import InputError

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
        self.buttons.button(Button.Cancel).setAutoDefault(False)  # Enter must lose nothing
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
