"""The smoothing filter's impulse and frequency response."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from gui.theme import Ink
from gui.widgets.chart import Chart
from gui.widgets.fitting import keep_on_screen
from processing.beacon.ruler import RulerSettings
from processing.sampling.smoothing import frequency_response, impulse_response


class FilterDialog(QDialog):
    def __init__(self, settings: RulerSettings, parent: QWidget) -> None:
        super().__init__(parent)
        lengths_s = settings.window_s, settings.taper_s
        self.setWindowTitle("Smoothing filter: {:g} s, tapered over {:g} s".format(*lengths_s))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.impulse = Chart("Lag (s)", "Weight (1/s)")
        self.impulse.add_curve("Impulse response", Ink.BLUE)
        self.impulse.set_data({"Impulse response": impulse_response(*lengths_s)})
        self.frequency = Chart("Frequency (Hz)", "Gain (dB)")
        self.frequency.add_curve("Frequency response", Ink.BLUE)
        self.frequency.set_data({"Frequency response": frequency_response(*lengths_s)})
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        close.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self.impulse, self.frequency, close):
            layout.addWidget(widget)
        keep_on_screen(self, QSize(720, 560))
