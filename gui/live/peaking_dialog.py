"""A meter that can be read from the antenna's controls."""

from __future__ import annotations

import math
import time
from contextlib import suppress

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QVBoxLayout, QWidget

from gui.live.station_watch import StationWatch
from gui.widgets.messages import explain, plain_label
from processing.errors import InputError
from processing.series import Flag, Series
from station.live.peaking import RENEW_EVERY_S, Peaking

_LOOK_MS = 40
_BAR_DB, _BAR_STEPS = 6.0, 600
_STALE_S = 3.0
_ABOUT = (
    f"The bar spans the {_BAR_DB:g} dB under the peak. Recording goes on at the full rate. "
    "This interval is marked invalid, and as a repointing unless nothing was moved."
)


class PeakingDialog(QDialog):
    """Raises `InputError` or `OSError` if the interval cannot be marked."""

    def __init__(self, station: StationWatch, parent: QWidget) -> None:
        self._peaking = Peaking(station.profile.data_folder, time.time())
        super().__init__(parent)
        self.setWindowTitle("Peaking (SIMULATED)" if station.simulated else "Peaking")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._station, self._peak_db, self._heard_s = station, -math.inf, time.monotonic()
        self._shown: Series | None = station.follower.latest
        self.level, self.below, self.peak = plain_label("…"), plain_label(), plain_label()
        self._about, self._bar = plain_label(_ABOUT, wrap=True), QProgressBar(textVisible=False)
        self._bar.setRange(0, _BAR_STEPS)
        buttons = QDialogButtonBox()
        self.reset = buttons.addButton("Reset the peak", QDialogButtonBox.ButtonRole.ResetRole)
        self.reset.setAutoDefault(False)
        self.unmoved = buttons.addButton(
            "Nothing was moved (Esc)", QDialogButtonBox.ButtonRole.RejectRole
        )
        self.unmoved.setAutoDefault(False)
        self.unmoved.setToolTip("Finish, and keep the expected level and the fitted aim")
        done = buttons.addButton("Finish (Enter)", QDialogButtonBox.ButtonRole.AcceptRole)
        layout = QVBoxLayout(self)
        for label in (self.level, self.below, self.peak):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            label.setMinimumSize(1, 1)
        shares: dict[QWidget, int] = {self.level: 5, self.below: 3, self.peak: 1}
        for widget in (self.level, self.below, self._bar, self.peak, self._about, buttons):
            layout.addWidget(widget, shares.get(widget, 0))
        done.setDefault(True)
        done.setFocus()
        self.resize(parent.window().size() * 0.9)
        self.reset.clicked.connect(self._forget_peak)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._end)
        self._timers = [QTimer(self, interval=ms) for ms in (_LOOK_MS, int(1000 * RENEW_EVERY_S))]
        for timer, tick in zip(self._timers, (self._look, self._renew), strict=True):
            timer.timeout.connect(tick)
            timer.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        unit = min(self.width() / 7.5, self.height() / 3.2)
        for label, size in ((self.level, 1.0), (self.below, 0.5), (self.peak, 0.25)):
            font = label.font()
            font.setPixelSize(max(8, int(unit * size)))
            font.setBold(label is not self.peak)
            label.setFont(font)
        self._bar.setFixedHeight(max(8, int(unit / 3)))

    def _look(self) -> None:
        follower = self._station.follower
        if self._station.loaded:
            follower.catch_up(time.time())
        if follower.latest is not self._shown and (latest := follower.latest):
            self._shown, self._heard_s = latest, time.monotonic()
            self._show("Unlocked" if latest.has(Flag.ALARM)[0] else float(latest.values[0]))
        elif time.monotonic() - self._heard_s > _STALE_S:
            self._show("No data")

    def _show(self, level_db: float | str) -> None:
        if isinstance(level_db, str):
            self.level.setText(level_db)
            self.below.clear()
            self._bar.setValue(0)
            return
        self._peak_db = max(self._peak_db, level_db)
        below_db = self._peak_db - level_db
        self.level.setText(f"{level_db:.2f} dB".replace("-", "−"))
        self.below.setText(f"{below_db:.2f} dB under the peak")
        self.peak.setText(f"Peak {self._peak_db:.2f} dB".replace("-", "−"))
        self._bar.setValue(round(_BAR_STEPS * max(0.0, 1 - below_db / _BAR_DB)))

    def _forget_peak(self) -> None:
        self._peak_db = -math.inf

    def _renew(self) -> None:
        try:
            self._peaking.renew(time.time())
            self._about.setText(_ABOUT)
        except (InputError, OSError) as error:
            self._about.setText(f"! The interval is not being marked. {explain(error)}")

    def _end(self) -> None:
        for timer in self._timers:
            timer.stop()
        with suppress(InputError, OSError):  # the marks reach past now, and the lease runs out
            self._peaking.end(time.time(), moved=self.result() == QDialog.DialogCode.Accepted)
        self._station.events_changed.emit()
