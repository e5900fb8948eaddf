"""Labels and boxes that show text as it is. Left alone, Qt renders whatever looks like HTML."""

from __future__ import annotations

from html import escape

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QEnterEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget

from gui.widgets.wording import in_window_terms, label_of
from processing.errors import Question, describe_os_error
from processing.parameters import SettingError
from processing.study.study import FIELDS


def plain_label(text: str = "", *, wrap: bool = False, bold: bool = False) -> QLabel:
    label = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap, text=text)
    if bold:
        enlarge(label, 1.0)
    return label


def enlarge(widget: QWidget, factor: float, *, bold: bool = True) -> None:
    font = widget.font()
    font.setPointSizeF(font.pointSizeF() * factor)
    font.setBold(bold)
    widget.setFont(font)


class ShortenedLabel(QLabel):
    """One line that gives way, with an ellipsis, before it would widen the window."""

    def __init__(
        self, text: str = "", cut: Qt.TextElideMode = Qt.TextElideMode.ElideMiddle
    ) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, text=text)
        self._cut = cut
        self.tip = ""  # shown in place of the whole text

    def minimumSizeHint(self) -> QSize:
        return QSize(40, super().minimumSizeHint().height())

    def enterEvent(self, event: QEnterEvent) -> None:
        tip = self.tip or (self.text() if self.sizeHint().width() > self.width() else "")
        self.setToolTip(tip and f"<p>{escape(tip)}</p>")

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), self._cut, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), int(self.alignment()), text)


def explain(error: Exception) -> str:
    """An expected error as a sentence."""
    text = describe_os_error(error) if isinstance(error, OSError) else str(error)
    if isinstance(error, Question):
        text = f"{error.path}: {error.cause}"
    elif isinstance(error, SettingError) and error.name in FIELDS:
        text = f"“{label_of(error.name)}” {error.complaint}"
    text = in_window_terms(text)
    starts_with_word = text.split(" ", 1)[0].isalpha()
    return (text[0].upper() + text[1:] if starts_with_word else text).rstrip(".") + "."


def message_box(parent: QWidget, icon: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(icon, title, in_window_terms(text), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def inform(parent: QWidget, title: str, text: str, details: str = "") -> QMessageBox:
    return show_message(parent, title, text, details, QMessageBox.Icon.Information)


def show_message(
    parent: QWidget,
    title: str,
    text: str,
    details: str = "",
    icon: QMessageBox.Icon = QMessageBox.Icon.Warning,
) -> QMessageBox:
    box = message_box(parent, icon, title, text)
    box.setStandardButtons(QMessageBox.StandardButton.Ok)
    box.setDetailedText(in_window_terms(details))
    box.open()
    return box
