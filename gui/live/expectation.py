"""Keeps the chart's expected clear-sky level up to date, in the background."""

from __future__ import annotations

import math
import time

from PySide6.QtCore import QObject, Signal

from gui.live.station_watch import StationWatch
from gui.widgets.jobs import Jobs
from processing.beacon.automatic.reference import Curve
from station.live.follower import LogFollower
from station.watcher.clear_sky import REFIT_EVERY_S, ClearSkyWatch, Evidence

_SETTLING_S = 30.0


class Expectation(QObject):
    changed = Signal()

    def __init__(self, station: StationWatch, jobs: Jobs) -> None:
        super().__init__(station)
        self._station, self._jobs = station, jobs
        self._follower: LogFollower | None = None
        self._watch = ClearSkyWatch()
        self._fitted_s = -math.inf
        self.curve: Curve | None = None
        station.updated.connect(self._refit_when_due)
        station.events_changed.connect(self._refit_soon)

    def _refit_soon(self) -> None:
        self._fitted_s, self.curve = time.monotonic() - REFIT_EVERY_S + _SETTLING_S, None
        self.changed.emit()

    def _refit_when_due(self) -> None:
        follower = self._station.follower
        if follower is not self._follower:
            self._follower, self._fitted_s, self.curve = follower, -math.inf, None
            self._watch = ClearSkyWatch()
            self.changed.emit()
        if follower.latest is None or time.monotonic() - self._fitted_s < REFIT_EVERY_S:
            return
        self._fitted_s, watch, level = time.monotonic(), self._watch, follower.buffer.trace()

        folder = self._station.profile.data_folder

        def fit(_: object) -> Curve | None:
            return watch.refit(level.time_s, level.values, Evidence.of(folder, time.time()).events)

        def adopt(curve: Curve | None) -> None:
            if follower is self._follower:
                self.curve = curve
                self.changed.emit()

        self._jobs.start(
            "Fitting the clear sky",
            fit,
            adopt,
            cancellable=False,
            quiet=True,
        )
