"""From the receiver's counts to decibels: the reference pair, the correction, and past days."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import shiboken6
from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gui.dialogs.base import ProfileDialog
from gui.live.station_watch import StationWatch
from gui.widgets.dates import date_edit, day_in
from gui.widgets.form import SettingsForm
from gui.widgets.jobs import Jobs
from gui.widgets.lamp import Lamp, Tone
from gui.widgets.messages import explain, plain_label
from processing.errors import InputError
from processing.formats.logs.calibration import Calibration, centring_volts, spino_correction
from processing.formats.logs.recalibration import Recalibration, add_recalibration
from processing.parameters import Parameter, Settings
from processing.utc import day_of, day_span
from station.live.status import Sample
from station.receivers.b150 import MAX_COUNTS
from station.receivers.link import Reading
from station.settings.profile import Profile

_EXPLANATION = (
    "The B150 sends a voltage, not a level. Read one voltage and its level off the front panel. "
    "The usual pairs are 0 V = −78 dB and 0 V = 19 dB."
)
_NOTICED_DB = 0.005
_ASK_EVERY_MS = 2000
_SWITCH_OVER_S = 10  # the recorder has the new calibration by then


@dataclass(frozen=True)
class _Range(Settings):
    """The levels between which the converter's range is to be spread."""

    present_db: float = Parameter("Present level", "dB", (-200, 200)).field(-66.0)
    floor_db: float = Parameter(
        "Floor", "dB", (-200, 200), hint="the level at the converter's bottom"
    ).field(-98.0)


class CalibrationDialog(ProfileDialog):
    """The settings that turn counts into decibels.

    Args:
        source: The station that records by them, or else the reply to a trial of the link.
        ask: Gets a reading of this moment where no station records. It runs on another thread.
        has_past: Whether there may be days that were recorded by them.
    """

    def __init__(
        self,
        profile: Profile,
        source: StationWatch | Reading | None,
        ask: Callable[[], Sample | Reading],
        jobs: Jobs,
        has_past: bool,
        parent: QWidget,
    ) -> None:
        super().__init__("Calibration", profile, parent)
        self._source: StationWatch | Sample | Reading | None = source
        self._ask, self._jobs, self._has_past, today = ask, jobs, has_past, day_of(time.time())
        self._is_present_stated = self._is_voltage_wanted = False
        self.form = SettingsForm(profile.calibration)
        self.take = QPushButton("Take the voltage from the receiver now", autoDefault=False)
        self.typical = QPushButton("Fill in a typical B150's correction", autoDefault=False)
        self.typical.setToolTip("As measured at Spino d'Adda, taking the present level for −30 dBm")
        self.preview, self.volts = plain_label(bold=True), plain_label(bold=True)
        counts, present_db = self._counts(), _Range().present_db
        present_db = (
            present_db if counts is None else round(profile.calibration.level_db(counts), 2)
        )
        self.range = SettingsForm(_Range(max(-200, min(present_db, 200))), in_a_row=True)
        present = self.range.editors["present_db"]
        assert isinstance(present, QDoubleSpinBox)
        self._present = present
        self.use_range = QPushButton("Use as the pair", autoDefault=False)
        self.past = QCheckBox("Also recalibrate the days from")
        self.first = date_edit(today)
        self.last = date_edit(today)
        self.past.setToolTip("From the counts in the logs, which are not rewritten")
        helper = QGroupBox("To use the converter's whole range")
        inside = QVBoxLayout(helper)
        inside.addWidget(self.range)
        inside.addLayout(_row(self.volts, self.use_range))
        self.body.addWidget(plain_label(_EXPLANATION, wrap=True))
        self.body.addWidget(self.form)
        self.body.addLayout(_row(self.take, self.typical))
        self.body.addWidget(self.preview)
        self.shift = Lamp()
        self.shift.setWordWrap(True)
        self.body.addWidget(self.shift)
        self.body.addWidget(helper)
        self.body.addLayout(_row(self.past, self.first, until := QLabel("to"), self.last))
        for editor in (self.first, self.last):
            editor.setEnabled(False)
            self.past.toggled.connect(editor.setEnabled)
        table = self.form.editors["correction"]
        table.setProperty("placeholderText", "reading:true pairs in dB, for a curved response")
        self.take.clicked.connect(self._take_voltage)
        self.typical.clicked.connect(self._fill_correction)
        self.use_range.clicked.connect(self._use_range)
        self.form.changed.connect(self._show_present_level)
        self._present.valueChanged.connect(self._state_present_level)
        for change in (self.form.changed, self.range.changed, self.past.toggled):
            change.connect(self._show_preview)
        if isinstance(source, StationWatch):
            source.updated.connect(self._show_present_level)
            source.updated.connect(self._show_preview)
        else:
            timer = QTimer(self)
            timer.timeout.connect(self._ask_again)
            timer.start(_ASK_EVERY_MS)
        if not has_past:
            for widget in (self.past, self.first, until, self.last):
                widget.hide()
        self._show_preview()

    def edited(self) -> Profile:
        return dataclasses.replace(self.profile, calibration=self.form.value())

    def commit(self) -> None:
        if self.past.isChecked():
            start_s = day_span(day_in(self.first))[0]
            end_s = min(day_span(day_in(self.last))[1], time.time() + _SWITCH_OVER_S)
            if start_s >= end_s:
                raise InputError("the days to recalibrate must be in order, and not in the future")
            recalibration = Recalibration(start_s, end_s, self.form.value())
            add_recalibration(self.profile.data_folder, recalibration)
        super().commit()

    def _set(self, **values: float | str) -> None:
        try:
            self.form.set_value(self.form.value(**values))
        except InputError as error:
            self.preview.setText(f"! {explain(error)}")

    def _counts(self) -> float | None:
        reading = self._source.sample if isinstance(self._source, StationWatch) else self._source
        return None if reading is None or reading.counts is None else float(reading.counts)

    def _take_voltage(self) -> None:
        self._is_voltage_wanted = True
        if isinstance(self._source, StationWatch):
            self._use_reading(self._source)
        else:
            self._ask_again()

    def _ask_again(self) -> None:
        def answered(reading: Sample | Reading | None) -> None:
            if shiboken6.isValid(self):
                self._use_reading(reading, is_wanted)

        is_wanted = self._is_voltage_wanted  # an answer to an earlier question is too old
        if self.isVisible():
            self._jobs.start(
                "Asking the receiver",
                lambda _: self._ask(),
                answered,
                lambda _: answered(None),
                quiet=True,
            )

    def _use_reading(
        self, source: StationWatch | Sample | Reading | None, is_wanted: bool = True
    ) -> None:
        self._source = source
        if is_wanted and self._is_voltage_wanted:
            self._is_voltage_wanted = False
            if (counts := self._counts()) is not None:
                volts = self._line().volts(counts)
                self._set(volts_ref=min(max(round(volts, 3), -10), 10))
        self._show_present_level()
        self._show_preview()

    def _state_present_level(self) -> None:
        self._is_present_stated = True

    def _show_present_level(self) -> None:
        """By the pair in the form, unless the user has typed it."""
        if self._present.hasFocus():
            return
        if not self._is_present_stated and (counts := self._counts()) is not None:
            with suppress(InputError), QSignalBlocker(self._present):
                self._present.setValue(float(self.form.value().level_db(counts)))

    def _line(self) -> Calibration:
        return self.form.value(corrects=False, correction="")

    def _fill_correction(self) -> None:
        self._set(correction=spino_correction(self.range.value().present_db))

    def _use_range(self) -> None:
        present_db = self.range.value().present_db
        self._state_present_level()  # the receiver has yet to be set to this pair
        self._set(volts_ref=round(self._centring_volts(), 3), level_ref_db=present_db)

    def _centring_volts(self) -> float:
        wanted, line = self.range.value(), self._line()
        return centring_volts(
            wanted.present_db, wanted.floor_db, line.slope_db_per_v, line.unipolar
        )

    def _show_preview(self) -> None:
        read, volts = self._counts(), self._centring_volts()
        self.take.setEnabled(read is not None or not isinstance(self._source, StationWatch))
        self.use_range.setEnabled(abs(volts) <= 10)
        beyond = ", which is beyond its range" if abs(volts) > 10 else ""
        self.volts.setText(f"Set the receiver to Vc = {volts:+.3f} V{beyond}")
        try:
            level_db = self.form.value().level_db
        except InputError as error:
            self.preview.setText(f"! {explain(error)}")
            return
        now = "No reading from the receiver now."
        counts = MAX_COUNTS / 2
        if read is not None:
            counts = read
            reading = f"{counts:.0f} counts, {self._line().volts(counts):+.3f} V"
            now = f"Now {reading}: {level_db(counts):.2f} dB."
        scale = f"The scale runs from {level_db(0.0):.2f} to {level_db(float(MAX_COUNTS)):.2f} dB."
        self.preview.setText(f"{now}\n{scale}")
        self._show_shift(float(level_db(counts) - self.profile.calibration.level_db(counts)))

    def _show_shift(self, shift_db: float) -> None:
        earlier = (
            "The days chosen below are worked out again; any before them stay as they are."
            if self.past.isChecked()
            else "Earlier days stay as they are, so the record will have a step of that size."
        )
        text = f"Saving shifts the level by {shift_db:+.2f} dB. {earlier}".replace("-", "−")
        self.shift.show_state(text, Tone.WARNING)
        self.shift.setVisible(abs(shift_db) >= _NOTICED_DB and self._has_past)


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    row.addStretch()
    return row
