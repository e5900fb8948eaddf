"""A shaded band on a chart."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem

from gui.theme import Ink, hatching
from gui.widgets.chart import Chart
from processing import figures
from processing.sampling.envelope import Trace
from processing.series import Floats

_MOST_POINTS = 1500
_SHADE = 55


class Band:
    """A band of confidence is filled in the colour of its curve. A predicted one is hatched."""

    def __init__(self, chart: Chart, name: str, ink: Ink, *, is_hatched: bool = False) -> None:
        self._ink, self._is_hatched = ink, is_hatched
        self.item = QGraphicsPathItem()
        self.restyle()
        self.item.setZValue(-5)
        chart.plot.addItem(self.item, ignoreBounds=True)
        entry = chart.add_curve(name, ink, width=8, alpha=_SHADE, hatched=is_hatched)  # its legend
        entry.visibleChanged.connect(lambda: self.item.setVisible(entry.isVisible()))
        self._name, self._logs = name, chart.logs
        self.shown: figures.Band | None = None
        chart.bands.append(self)

    def restyle(self) -> None:
        """Take the colours of the present scheme."""
        self.item.setPen(pg.mkPen(self._ink.colour(_SHADE) if self._is_hatched else None))
        self.item.setBrush(hatching(self._ink) if self._is_hatched else self._ink.colour(_SHADE))

    def clear(self) -> None:
        self.item.setPath(QPainterPath())
        self.shown = None

    def show_around(self, middle: Trace, half_width: Floats) -> None:
        rows = np.flatnonzero(np.isfinite(middle.values + half_width))
        if len(rows) < 2:
            self.clear()
            return
        rows = rows[np.r_[0 : len(rows) : len(rows) // _MOST_POINTS + 1, len(rows) - 1]]
        y, half = middle.values[rows], half_width[rows]
        self.show(figures.Band(self._name, middle.time_s[rows], y - half, y + half))

    def show(self, band: figures.Band) -> None:
        self.shown = band
        outline = np.r_[band.x, band.x[::-1]], np.r_[band.drawn_high, band.low[::-1]]
        pairs = zip(outline[::-1] if band.is_sideways else outline, self._logs, strict=True)
        x, y = (np.log10(own) if is_log else own for own, is_log in pairs)
        if len(x):
            self.item.setPos(x[0], 0)
            self.item.setPath(pg.arrayToQPath(x - x[0], y))
