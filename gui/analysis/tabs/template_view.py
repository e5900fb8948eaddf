"""A template over its own day, beside that day's spectrum."""

from __future__ import annotations

import numpy as np
from PySide6.QtWidgets import QHBoxLayout, QWidget

from gui.theme import Ink
from gui.widgets.chart import Chart
from gui.widgets.time_chart import TimeChart
from processing.beacon.template import Template, daily_spectrum
from processing.sampling.envelope import Trace
from processing.series import Series
from processing.utc import DAY_S, day_span

_LEVEL, _FIT, _TEMPLATE = "Clear level", "Fit", "With clear air added"
_SHOWN_HARMONICS = 60


class TemplateView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        inks = {_LEVEL: Ink.BLUE, _FIT: Ink.TEXT, _TEMPLATE: Ink.GREEN}
        self.day = TimeChart("Beacon level (dB)", inks, marks=False)
        self.spectrum = Chart("Cycles a day", "Amplitude (dB)", log_y=True)
        self.spectrum.add_curve("Day's spectrum", Ink.BLUE)
        self.spectrum.add_points("In the template", Ink.RED, size=7)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.day, 3)
        layout.addWidget(self.spectrum, 2)

    def show_template(self, template: Template, clear: Series | None) -> None:
        """A template from a file comes without its day's samples."""
        span_s = day_span(template.day)
        level = Trace.of(clear.time_s, clear.values) if clear else None
        time_s = level.time_s if level else np.arange(*span_s, 60.0)
        fit = Trace.of(time_s, template.fit_db(time_s % DAY_S))
        traces = {_LEVEL: level, _FIT: fit} if level else {_FIT: fit}
        if template.clear_air_db:
            air_db = template.own_clear_air_db(time_s % DAY_S)
            traces[_TEMPLATE] = fit.with_values(fit.values + air_db)
        self.day.simulated = self.spectrum.simulated = template.simulated
        self.day.set_traces(traces, span_s=span_s)
        kept_db = np.hypot(template.cosine_db, template.sine_db)
        data = {"In the template": (np.arange(1.0, len(kept_db) + 1), kept_db)}
        if clear:
            cycles, amplitude_db = daily_spectrum(clear.time_s, clear.values, template)
            data["Day's spectrum"] = cycles[:_SHOWN_HARMONICS], amplitude_db[:_SHOWN_HARMONICS]
        self.spectrum.set_data(data)
