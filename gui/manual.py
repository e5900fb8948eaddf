"""The manual, in a window of its own."""

from __future__ import annotations

import re
from pathlib import Path

from PySide6.QtCore import QEvent, QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextCursor
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QTextBrowser, QVBoxLayout, QWidget

import resources
from gui.widgets.buttons import tool_button
from gui.widgets.fitting import room_for

# Each tab's page, and the heading on it.
PAGES = {
    "Live": "operating.md#the-console",
    "Logbook": "operating.md#the-logbook",
    "Study": "processing.md#the-study-page",
    "Automatic": "processing.md#in-the-console",
    "Ruler rule": "methods.md#ruler-rule",
    "Template": "methods.md#fourier-template",
    "Radiometer": "methods.md#radiometer-reference",
    "As given": "processing.md#attenuation-that-is-already-calibrated",
    "Channels": "processing.md#several-channels",
    "Scintillation": "methods.md#scintillation",
    "Clear air": "methods.md#clear-air",
    "Statistics": "statistics.md",
    "Calculators": "commands.md#calculators",
    "Pointing": "equipment.md#aiming-the-dish",
}
# The list of pages has the operator's first, then the researcher's, and then all others.
_FIRST_PAGES = (
    *("first-station.md", "equipment.md", "operating.md", "unattended.md"),
    *("first-figure.md", "reading.md", "processing.md", "statistics.md", "publishing.md"),
)
_WIDTH = 860


class _Pages(QTextBrowser):
    def beside(self, name: str) -> Path:
        """Return the file that the page on show means by a link."""
        return (Path(self.source().toLocalFile()).parent / name).resolve()

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        """A screenshot is wider than the window."""
        if (path := self.beside(QUrl(name).path())).suffix != ".png":
            return super().loadResource(kind, name)
        return QImage(path).scaledToWidth(_WIDTH - 80, Qt.TransformationMode.SmoothTransformation)

    def changeEvent(self, event: QEvent) -> None:
        """A link's colour is fixed when its page is read."""
        super().changeEvent(event)
        if event.type() is QEvent.Type.PaletteChange and not self.source().isEmpty():
            self.reload()


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Fadewatch manual")
        self.text, self.titles = _Pages(openLinks=False), QComboBox()
        self.text.document().setDocumentMargin(16)
        self._folder = resources.manual()
        names = sorted(path.name for path in self._folder.glob("*.md"))
        for name in dict.fromkeys([*_FIRST_PAGES, *names]):
            title = (self._folder / name).read_text("utf-8").partition("\n")[0]
            self.titles.addItem(title.strip("# "), name)
        back, row = tool_button("Back"), QHBoxLayout()
        row.addWidget(back)
        row.addWidget(self.titles, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(row)
        layout.addWidget(self.text)
        self.resize(QSize(_WIDTH, 680).boundedTo(room_for(self)))
        back.clicked.connect(self.text.backward)
        self.titles.activated.connect(lambda: self.turn_to(self.titles.currentData()))
        self.text.anchorClicked.connect(self._follow)
        self.text.sourceChanged.connect(
            lambda url: self.titles.setCurrentIndex(self.titles.findData(url.fileName()))
        )

    def turn_to(self, place: str) -> None:
        """Show a page, perhaps at a heading after `#`, as a link spells it."""
        page, _, heading = place.partition("#")
        self.show()
        self.raise_()
        self.text.setSource(QUrl.fromLocalFile(self._folder / page))
        self._scroll_to(heading)

    def _scroll_to(self, heading: str) -> None:
        document = self.text.document()
        for block in map(document.findBlockByNumber, range(document.blockCount())):
            words = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and heading in ("", words):
                self.text.setTextCursor(QTextCursor(block))
                top = document.documentLayout().blockBoundingRect(block).top()
                self.text.verticalScrollBar().setValue(int(top) - 16)
                return

    def _follow(self, url: QUrl) -> None:
        if url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)
        elif not url.path():
            self._scroll_to(url.fragment())
        elif (page := self.text.beside(url.path())).is_file():
            self.text.setSource(QUrl.fromLocalFile(page))
            self._scroll_to(url.fragment())
