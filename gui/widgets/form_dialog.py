"""A dialog with a form, which says why it cannot be accepted."""

from __future__ import annotations

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from gui.widgets.fitting import Scrolled, keep_on_screen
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
        content, self.verdict = QWidget(), Lamp()
        self.body = QVBoxLayout()
        inside = QVBoxLayout(content)
        inside.setContentsMargins(0, 0, 0, 0)
        inside.addLayout(self.body)
        inside.addStretch()
        self.verdict.setWordWrap(True)
        self.verdict.hide()
        self.buttons = QDialogButtonBox(confirm | Button.Cancel)
        self.confirm = self.buttons.button(confirm)
        self.buttons.button(Button.Cancel).setAutoDefault(False)  # Enter must lose nothing
        self.confirm.setDefault(True)
        self.buttons.accepted.connect(self.finish)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addStrut(440)  # a minimum width on the dialog would override a wider form's
        layout.addWidget(Scrolled(content), 1)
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

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fit()

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() is QEvent.Type.LayoutRequest and self.isVisible():
            self._fit()
        return handled

    def _fit(self) -> None:
        """It grows with its form, as far as the screen allows."""
        wanted = self.sizeHint().expandedTo(self.size())
        wanted.setHeight(max(wanted.height(), self.heightForWidth(wanted.width())))
        if self.isWindow():
            keep_on_screen(self, wanted)
