"""The whole screen, for a display on the wall: the header in large, and the last hours."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.live.expectation import Expectation
from gui.live.station_watch import StationWatch
from gui.live.status_strip import StatusStrip
from gui.live.strip_chart import SPANS_S, StripChart
from gui.widgets.messages import enlarge

KEY = "F11"


class Wall(QWidget):
    def __init__(self, station: StationWatch, expected: Expectation, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Fadewatch")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        screen = parent.screen().geometry()
        scale = min(screen.width() / 1366, screen.height() / 768)
        self.header = StatusStrip(station, wall_scale=scale)
        self.strip = StripChart(station, expected)
        self.strip.spans.button(SPANS_S["6 h"]).setChecked(True)
        self.strip.controls.hide()
        for chart in (self.strip.chart, *self.strip.others.values(), self.strip.rain):
            chart.setEnabled(False)  # nobody is there to bring a panned chart back
            enlarge(chart, 1.1 * scale, bold=False)
            chart.enlarge_type()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSizeConstraint(QVBoxLayout.SizeConstraint.SetNoConstraint)  # the screen's it is
        layout.addWidget(self.header)
        layout.addWidget(self.strip, 1)
        for key in (KEY, "Escape"):
            QShortcut(QKeySequence(key), self, self.close)
        self.setGeometry(screen)
