"""The rain gauge that is open, and handing what it and the rain flags saw to the event search."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QPushButton, QWidget

from gui.analysis.air_sources import AirSources
from gui.analysis.asker import Reading
from gui.analysis.workspace import Workspace
from processing.beacon import RainSeen
from processing.formats import ReadOptions, read_gauge
from processing.formats.meteo.gauge import Gauge
from processing.workers import Progress


class RainSources(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, air: AirSources, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._air = workspace, air
        self.gauge: Gauge | None = None
        self._logs: Path | None = None
        workspace.opened.connect(self._follow_logs)
        air.changed.connect(self._hand_over)

    def use_gauge(self, path: Path | None) -> None:
        jobs, asker = self._workspace.jobs, self._air.asker
        jobs.drop("Reading the gauge")
        if path is None:
            asker.closed("gauge")
            self._adopt(None)
            return

        def read(options: ReadOptions) -> None:
            def adopt(gauge: Gauge) -> None:
                asker.succeeded(reading, gauge.understood)
                self._adopt(gauge)

            reading = Reading("gauge", [path], options, read)
            failed = partial(asker.failed, reading, "Cannot read the gauge")
            jobs.start("Reading the gauge", lambda _: read_gauge(path, options), adopt, failed)

        read(self._air.options_for("gauge", [path]))

    def _adopt(self, gauge: Gauge | None) -> None:
        self.gauge = gauge
        self.changed.emit()
        self._hand_over()

    def _follow_logs(self) -> None:
        """The gauge of other logs does not hold for these."""
        assert self._workspace.campaign
        was, self._logs = self._logs, self._workspace.campaign.files[0].report.path
        if self.gauge:
            self.use_gauge(self.gauge.path if was in (None, self._logs) else None)

    def _hand_over(self) -> None:
        campaign, gauge, air = self._workspace.campaign, self.gauge, self._air.of_the_logs()
        if campaign is None:
            return

        def work(_: Progress) -> RainSeen:
            return RainSeen.of(gauge, air.weather, air.brightness, campaign.span_s)

        def adopt(rain: RainSeen) -> None:
            if campaign is self._workspace.campaign:
                self._workspace.use_rain(rain)

        self._workspace.jobs.start("Noting when it rained", work, adopt)


class GaugeButton(QPushButton):
    """Opens the gauge, or closes it."""

    chosen = Signal()

    def __init__(self, rain: RainSources) -> None:
        super().__init__()
        self._rain = rain
        rain.changed.connect(self._follow)
        self.clicked.connect(self._ask)
        self._follow()

    def _follow(self) -> None:
        gauge = self._rain.gauge
        self.setText("Close the gauge" if gauge else "Rain gauge…")
        self.setToolTip("Rain at the gauge helps to find the events, and is shown with them")

    def _ask(self) -> None:
        if self._rain.gauge:
            self._rain.use_gauge(None)
        elif name := QFileDialog.getOpenFileName(self, "A rain gauge's times and rates")[0]:
            self.chosen.emit()
            self._rain.use_gauge(Path(name))
