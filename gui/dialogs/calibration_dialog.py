"""The pair of voltage and level that ties the receiver's counts to decibels."""

from __future__ import annotations

import dataclasses

from PySide6.QtWidgets import QPushButton, QWidget

from gui.dialogs.base import ProfileDialog
from gui.live.station_watch import StationWatch
from gui.widgets.form import SettingsForm
from gui.widgets.messages import plain_label
from station.b150 import MAX_COUNTS
from station.calibration import counts_to_volts
from station.profile import Profile

_EXPLANATION = (
    "The B150 sends a voltage, not a level. Read one voltage and its level off the front panel. "
    "The usual pairs are 0 V = −78 dB and 0 V = 19 dB. A change applies from now on; "
    "the logs keep the raw counts."
)


class CalibrationDialog(ProfileDialog):
    def __init__(self, station: StationWatch, parent: QWidget) -> None:
        super().__init__("Calibration", station.profile, parent)
        self._station = station
        self.form = SettingsForm(station.profile.calibration)
        self.take = QPushButton("Take the voltage from the receiver now", autoDefault=False)
        self.preview = plain_label(bold=True)
        for widget in (plain_label(_EXPLANATION, wrap=True), self.form, self.take, self.preview):
            self.body.addWidget(widget)
        self.take.clicked.connect(self._take_voltage)
        self.form.changed.connect(self._show_preview)
        station.updated.connect(self._show_preview)
        self._show_preview()

    def edited(self) -> Profile:
        return dataclasses.replace(self.profile, calibration=self.form.value())

    def _take_voltage(self) -> None:
        if sample := self._station.sample:
            volts = min(max(round(counts_to_volts(float(sample.counts)), 3), -10), 10)
            self.form.set_value(dataclasses.replace(self.form.value(), volts_ref=volts))

    def _show_preview(self) -> None:
        level_db, sample = self.form.value().level_db, self._station.sample
        now = "No reading from the receiver now."
        if sample:
            counts = float(sample.counts)
            volts = counts_to_volts(counts)
            now = f"Now {sample.counts} counts, {volts:+.3f} V: {level_db(counts):.2f} dB."
        scale = f"The scale runs from {level_db(0.0):.2f} to {level_db(float(MAX_COUNTS)):.2f} dB."
        self.preview.setText(f"{now}\n{scale}")
        self.take.setEnabled(sample is not None)
