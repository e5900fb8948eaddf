"""Icons of Font Awesome's solid set, through QtAwesome."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import qtawesome
from PySide6.QtGui import QIcon

from gui.theme import Ink


@cache
def _font() -> qtawesome.IconicFont:
    """QtAwesome's own default loads twelve fonts, which takes 19 MB more."""
    folder = Path(qtawesome.get_fonts_info()[0])
    font, names = (next(folder.glob(f"fontawesome6-solid*.{kind}")) for kind in ("ttf", "json"))
    return qtawesome.IconicFont(("solid", font.name, names.name, str(folder)))


def icon(name: str) -> QIcon:
    """Return an icon in the present scheme. It is blue on a button that is down."""
    found: QIcon = _font().icon(
        f"solid.{name}", color=Ink.GREY.colour(), color_on=Ink.BLUE.colour()
    )
    return found
