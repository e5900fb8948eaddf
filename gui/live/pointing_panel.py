"""Where the satellite is now."""

from __future__ import annotations

import math
import time

from PySide6.QtCore import QSize, QTimer, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QPushButton, QSizePolicy, QWidget

from gui.live.station_watch import StationWatch
from gui.theme import Ink
from gui.widgets.chart import Chart
from gui.widgets.messages import enlarge, explain, plain_label
from processing.errors import InputError
from processing.geometry.beam import Aim
from processing.reporting.pointing import sky_view
from processing.utc import DAY_S
from station.sight import CurrentSight, nominal_sight

_EVERY_MS, _BEAM = 10_000, "Beam"


class PointingPanel(QWidget):
    peak_asked = Signal()
    aim_asked = Signal()

    def __init__(self, station: StationWatch) -> None:
        super().__init__()
        self._station, self._sight = station, CurrentSight()
        self._aim: Aim | None = None
        self.azimuth, self.elevation = plain_label(), plain_label()
        self._details, self.note = plain_label(), plain_label(wrap=True)
        self.peak, aim = QPushButton("Peak by hand"), QPushButton("Fit the aim")
        layout = QGridLayout(self)
        readouts = {"Azimuth": self.azimuth, "Elevation": self.elevation}
        for column, (name, label) in enumerate(readouts.items()):
            enlarge(label, 1.3)
            pair = QHBoxLayout()
            pair.setSpacing(6)
            pair.addWidget(plain_label(name))
            pair.addWidget(label, 1)
            layout.addLayout(pair, 1, column)
        layout.addWidget(self._details, 2, 0, 1, 2)
        layout.addWidget(self.note, 3, 0, 1, 2)
        layout.addWidget(self.peak, 4, 0)
        layout.addWidget(aim, 4, 1)
        self.sky = Chart("Azimuth (°)", "Elevation (°)")
        self.sky.add_curve("Track", Ink.BLUE)
        self.sky.add_points("Now", Ink.TEXT, 8)
        self.sky.add_curve(_BEAM, Ink.GREY, dashed=True)
        self.sky.setMinimumHeight(120)
        self.sky.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        layout.addWidget(self.sky, 5, 0, 1, 2)
        layout.setRowStretch(5, 1)
        layout.setContentsMargins(6, 2, 6, 2)
        layout.setVerticalSpacing(2)
        self.peak.clicked.connect(self.peak_asked)
        aim.clicked.connect(self.aim_asked)
        timer = QTimer(self, interval=_EVERY_MS)
        timer.timeout.connect(self._show)
        timer.start()
        for change in (station.profile_changed, station.events_changed):
            change.connect(lambda: self.use_aim(None))
        station.history_ready.connect(self._show)
        station.updated.connect(lambda: self.peak.setEnabled(station.recording))
        QTimer.singleShot(0, self, self._show)

    def sizeHint(self) -> QSize:
        """The level is to have most of the window, whatever the sky view would like."""
        return QSize(self.minimumSizeHint().width(), 300)

    def use_aim(self, aim: Aim | None) -> None:
        """As the Pointing tab fitted it. Until then, nobody knows where the beam is."""
        self._aim = aim
        self._show()

    def _show(self) -> None:
        profile, now_s = self._station.profile, time.time()
        sight = self._sight.of(profile)
        problem = self._sight.problem or sight.complaint(now_s)
        try:
            angles = sight.look_angles(now_s)
        except InputError as error:
            sight = nominal_sight(profile)
            angles = profile.look_angles()
            problem = problem or str(error)
        decimals, age_s = 3 if sight.ephemeris.moves else 2, sight.ephemeris.age_s(now_s)
        self.azimuth.setText(f"{angles.azimuth_deg:.{decimals}f}°")
        self.elevation.setText(f"{angles.elevation_deg:.{decimals}f}°")
        distance = "" if math.isnan(angles.range_km) else f", range {angles.range_km:.0f} km"
        self._details.setText(f"Polarisation skew {angles.skew_deg:+.1f}°{distance}")
        age = "" if age_s is None else f", {abs(age_s) / DAY_S:.1f} days old"
        refraction = "with" if sight.refraction else "without"
        note = f"From {sight.ephemeris.description}{age}, {refraction} refraction."
        try:
            view = sky_view(sight, now_s, self._aim)
            track, now, beam = ((line.x, line.y) for line in view.lines)
            self.sky.keep_equal_scales(view.x_scale or 1)
            is_known = bool(self._aim or sight.tracking)
            curves = {"Track": track} if sight.ephemeris.moves else {}
            self.sky.set_data(curves | {"Now": now} | ({_BEAM: beam} if is_known else {}))
        except InputError:
            self.sky.set_data({})
        self.sky.simulated = self._station.simulated
        self.note.setText(note + (f"\n! {explain(InputError(problem))}" if problem else ""))
