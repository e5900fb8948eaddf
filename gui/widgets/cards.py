"""The parts that pages are built from: a framed card, a row of main figures, and a fold."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from gui.theme import GAP, MARGIN, NUMBER_TYPE, SMALL_TYPE
from gui.widgets.messages import ShortenedLabel, enlarge, plain_label


def as_caption(label: QLabel) -> QLabel:
    """Make a label small and grey, and return it."""
    label.setProperty("caption", True)
    enlarge(label, SMALL_TYPE, bold=False)
    return label


class Card(QFrame):
    """A framed part of a page. Its widgets go into `rows`."""

    def __init__(self, title: str = "") -> None:
        super().__init__()
        self.rows = QVBoxLayout(self)
        self.rows.setContentsMargins(MARGIN, GAP, MARGIN, GAP)
        self.rows.setSpacing(GAP)
        if title:
            self.rows.addWidget(plain_label(title, bold=True))


class Numbers(QWidget):
    """A row of large figures, each with a caption that says what it is."""

    def __init__(self, size: float = NUMBER_TYPE) -> None:
        super().__init__()
        self.shown: dict[str, str] = {}
        self._size = size
        self._cards: list[tuple[Card, QLabel, QLabel]] = []
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(GAP)

    def show_numbers(self, numbers: Mapping[str, str]) -> None:
        """Show each figure, which has its unit, under its caption."""
        self.shown = dict(numbers)
        while len(self._cards) < len(numbers):
            self._add_card()
        for index, (card, _, _) in enumerate(self._cards):
            card.setVisible(index < len(numbers))
        for (_, caption, value), name in zip(self._cards, numbers, strict=False):
            caption.setText(name)
            value.setText(numbers[name])
            is_figure = any(letter.isdigit() for letter in numbers[name])
            value.setFont(self.font())
            enlarge(value, self._size if is_figure else 1, bold=is_figure)
        self.setVisible(bool(numbers))

    def _add_card(self) -> None:
        card = Card()
        caption, value = (ShortenedLabel(cut=Qt.TextElideMode.ElideRight) for _ in range(2))
        enlarge(value, self._size)
        value.setMinimumHeight(value.fontMetrics().height())
        card.rows.setSpacing(0)
        card.rows.addWidget(as_caption(caption))
        card.rows.addWidget(value)
        self._row.addWidget(card, 1)
        self._cards.append((card, caption, value))


class Fold(QToolButton):
    """A line to click, which shows or hides some content. It starts closed."""

    def __init__(self, title: str, content: QWidget) -> None:
        super().__init__(autoRaise=True)
        self._title, self._content, self.is_open = title, content, False
        self.clicked.connect(lambda: self.set_open(not self.is_open))
        self.set_open(False)

    def set_open(self, is_open: bool) -> None:
        """Show or hide the content."""
        self.is_open = is_open
        self.setText(f"{'▾' if is_open else '▸'} {self._title}")
        self._content.setVisible(is_open)
