"""The steps that set up a station, in one window. Nothing is saved before the last."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout, QWidget

from gui.dialogs.base import ProfileDialog
from gui.theme import MARGIN
from gui.widgets.fitting import room_for
from gui.widgets.lamp import Tone
from gui.widgets.messages import enlarge, explain, plain_label
from processing.errors import InputError
from station.receivers.link import driver_of
from station.settings.profile import Profile

Steps = Mapping[str, Callable[[Profile], ProfileDialog]]
_NEEDED = 2  # the first steps, which cannot be skipped
_SIZE = QSize(1040, 600)
_LAST_VERB = "Save and record"
_ROLE = QDialogButtonBox.ButtonRole.ResetRole


class SetupDialog(QDialog):
    """Each step is the dialog that the Station menu also opens alone.

    Attributes:
        done_steps: The titles of those that were not skipped.
    """

    saved = Signal(object)

    def __init__(self, profile: Profile, steps: Steps, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set up the station")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._profile, self._steps, self.done_steps = profile, steps, set[str]()
        self._labels, titles = {title: plain_label() for title in steps}, QVBoxLayout()
        titles.setSpacing(12)
        titles.setContentsMargins(12, 14, 0, 0)
        titles.addStrut(self.fontMetrics().horizontalAdvance("0" * 21))
        for label in self._labels.values():
            titles.addWidget(label)
        titles.addStretch()
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.addLayout(titles)
        self.setFixedSize(_SIZE.boundedTo(room_for(self)))  # so that Next stays in one place
        self._open(0)

    def _titles(self) -> list[str]:
        """A receiver that gives decibels has no calibration."""
        gives_counts = driver_of(self._profile.receiver).gives_counts
        return [title for title in self._steps if gives_counts or title != "Calibration"]

    def _open(self, index: int) -> None:
        titles = self._titles()
        self.done_steps.add(titles[index])
        for title, label in self._labels.items():
            label.setVisible(title in titles)
            sign = "▸" if title == titles[index] else "✓" if title in self.done_steps else "–"
            label.setText(f"{sign} {title}")
            enlarge(label, 1, bold=title == titles[index])
        step = self.step = self._steps[titles[index]](self._profile)
        step.setParent(self, Qt.WindowType.Widget)
        step.saves = index == len(titles) - 1
        step.verb = _LAST_VERB if step.saves else "Next"
        step.confirm.setText(step.verb)
        step.confirm.setProperty("leads", True)
        step.confirm.setFixedWidth(self.fontMetrics().horizontalAdvance(_LAST_VERB) + 4 * MARGIN)
        self.back, self.skip = (step.buttons.addButton(text, _ROLE) for text in ("Back", "Skip"))
        for button, is_offered in ((self.back, index > 0), (self.skip, index >= _NEEDED)):
            button.setAutoDefault(False)
            button.setVisible(is_offered)
        for own in step.buttons.buttons():  # the step's own go to the left too
            if step.buttons.buttonRole(own) is QDialogButtonBox.ButtonRole.ActionRole:
                is_hidden = not own.isVisibleTo(step)
                step.buttons.addButton(own, _ROLE)
                own.setHidden(is_hidden)
        self.back.clicked.connect(partial(self._go_back, index))
        self.skip.clicked.connect(partial(self._skip, titles[index]))
        step.saved.connect(partial(setattr, self, "_profile"))
        self._next = index + 1
        step.accepted.connect(self._go_on)
        step.rejected.connect(self.reject)
        self._row.addWidget(step, 1)
        step.show()
        step.confirm.setDefault(True)
        step.focusNextChild()
        if step.focusWidget() in step.buttons.buttons():
            step.confirm.setFocus()

    def _go_on(self) -> None:
        if self._next < len(self._titles()):
            self._open(self._next)
        else:
            self.saved.emit(self._profile)
            self.accept()

    def _go_back(self, index: int) -> None:
        with suppress(InputError, OSError):  # what is typed is kept, if it is whole
            self._profile = self.step.edited()
        self.done_steps.discard(self._titles()[index])
        self._next = index - 1
        self.step.accept()

    def _skip(self, title: str) -> None:
        self.done_steps.discard(title)
        try:
            self.step.hand_on(self._profile)
        except (InputError, OSError) as error:
            self.step.say(explain(error), Tone.BAD)
        else:
            self.step.accept()
