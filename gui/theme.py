"""Colours, for light and dark. Curves use Okabe and Ito's set, which survives colour blindness."""

from __future__ import annotations

from enum import Enum

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

SCHEMES = ("System", "Light", "Dark")


class Ink(Enum):
    """A colour on a light and on a dark background."""

    BLUE = ("#0072b2", "#56b4e9")
    ORANGE = ("#e69f00", "#f0b030")
    GREEN = ("#008f68", "#2cc49a")
    RED = ("#c84b00", "#ff7a3d")
    PURPLE = ("#b3558a", "#e09ac2")
    GREY = ("#767676", "#9a9a9a")
    TEXT = ("#1a1a1a", "#ececec")

    def colour(self, alpha: int = 255) -> QColor:
        colour = QColor(self.value[is_dark()])
        colour.setAlpha(alpha)
        return colour


def is_dark() -> bool:
    return QApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128


def apply_scheme(scheme: str) -> None:
    """An empty palette lets Qt follow the system."""
    palette = QPalette()
    if scheme in SCHEMES[1:]:
        dark = scheme == "Dark"
        palette = QPalette(
            QColor("#3a3c40" if dark else "#efefef"), QColor("#2b2d30" if dark else "#efefef")
        )
        role = QPalette.ColorRole
        for part, colours in {
            role.Base: ("#ffffff", "#1c1d1f"),
            role.AlternateBase: ("#f5f5f5", "#26282b"),
            role.PlaceholderText: ("#8a8a8a", "#8a8a8a"),
            role.Highlight: ("#0072b2", "#2f7fb5"),
            role.HighlightedText: ("#ffffff", "#ffffff"),
        }.items():
            palette.setColor(part, QColor(colours[dark]))
        for part in (role.WindowText, role.Text, role.ButtonText):
            palette.setColor(QPalette.ColorGroup.Disabled, part, QColor("#8a8a8a"))
    QApplication.setPalette(palette)
    if is_dark():
        for part in (QPalette.ColorRole.Link, QPalette.ColorRole.LinkVisited):
            palette.setColor(part, Ink.BLUE.colour())
        QApplication.setPalette(palette)
        # Qt outlines a check box darker than the window, so in the dark an empty one vanishes.
        palette.setColor(QPalette.ColorRole.Base, QColor("#4d5056"))
        QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]  # it takes only str
