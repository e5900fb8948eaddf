"""The console's colours, spacings and sizes of type, for a light and a dark scheme.

Each colour has one meaning. Blue is what was measured, and green is rain. Orange and red are for
alarms, and purple says only that the data is simulated. Curves that merely differ from one another
take Okabe and Ito's colours in turn, which survive colour blindness.
"""

from __future__ import annotations

from enum import Enum
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPalette
from PySide6.QtWidgets import QApplication

import resources

SCHEMES = ("System", "Light", "Dark")

GAP = 6
"""Between the controls of one row or one form, in pixels."""

MARGIN = 10
"""Around a page and between its parts, in pixels."""

SMALL_TYPE, HEADING_TYPE, NUMBER_TYPE = 0.9, 1.15, 1.7
"""The sizes of captions, headings and main figures, as multiples of the system's."""


class _Colours(Enum):
    """Each member is a colour for the light scheme and one for the dark."""

    def colour(self, alpha: int = 255) -> QColor:
        """Return the colour in the present scheme."""
        colour = QColor(self.value[is_dark()])
        colour.setAlpha(alpha)
        return colour


class Ink(_Colours):
    """The colour of a curve, a mark or a text."""

    BLUE = ("#0072b2", "#56b4e9")
    ORANGE = ("#e69f00", "#f0b030")
    GREEN = ("#008f68", "#2cc49a")
    RED = ("#c84b00", "#ff7a3d")
    SKY = ("#56b4e9", "#b9e2fa")
    BROWN = ("#7a5230", "#c9a27c")
    GREY = ("#6e7378", "#9aa0a6")
    TEXT = ("#1a1a1a", "#ececec")


class Surface(_Colours):
    """The colour of a background or a border."""

    WINDOW = ("#f4f5f7", "#222427")
    PANEL = ("#ffffff", "#18191b")
    RAIL = ("#e9ebef", "#2b2e32")
    CONTROL = ("#fdfdfe", "#33363b")
    HOVER = ("#dfe3e9", "#41454b")
    BORDER = ("#cfd4db", "#484c53")
    CHOSEN = ("#d5e7f5", "#234a66")
    ACCENT = ("#0072b2", "#2f7fb5")
    DISABLED = ("#9a9ea4", "#74787e")


_Role = QPalette.ColorRole
_ROLES: dict[QPalette.ColorRole, _Colours] = {
    _Role.Window: Surface.WINDOW,
    _Role.Base: Surface.PANEL,
    _Role.AlternateBase: Surface.WINDOW,
    _Role.Button: Surface.CONTROL,
    _Role.Highlight: Surface.ACCENT,
    _Role.ToolTipBase: Surface.PANEL,
    _Role.WindowText: Ink.TEXT,
    _Role.Text: Ink.TEXT,
    _Role.ButtonText: Ink.TEXT,
    _Role.ToolTipText: Ink.TEXT,
    _Role.PlaceholderText: Ink.GREY,
    _Role.Link: Ink.BLUE,
    _Role.LinkVisited: Ink.BLUE,
}


def is_dark() -> bool:
    """Return whether the present scheme is the dark one."""
    return QApplication.palette().color(_Role.Window).lightness() < 128


def hatching(ink: Ink) -> QBrush:
    """Return the slanting lines that fill the band about a prediction."""
    return QBrush(ink.colour(150), Qt.BrushStyle.BDiagPattern)


def apply_scheme(scheme: str) -> None:
    """Give every window the look of one of `SCHEMES`."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = application.styleHints().colorScheme() is Qt.ColorScheme.Dark
    dark = system_is_dark if scheme == "System" else scheme == "Dark"
    colours = {each.name: each.value[dark] for each in (*Ink, *Surface)}
    sheet = Template(resources.STYLE.read_text("utf-8"))
    text = sheet.substitute(colours, folder=resources.STYLE.parent.as_posix())
    if text == application.styleSheet():
        return
    palette = QPalette(QColor(colours["CONTROL"]), QColor(colours["WINDOW"]))
    for role, colour in _ROLES.items():
        palette.setColor(role, QColor(colours[colour.name]))
    palette.setColor(_Role.HighlightedText, QColor("white"))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours["DISABLED"]))
    application.setAttribute(Qt.ApplicationAttribute.AA_UseStyleSheetPropagationInWidgetStyles)
    application.setPalette(palette)
    application.setStyleSheet(text)
