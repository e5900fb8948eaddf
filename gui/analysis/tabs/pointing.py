"""The Pointing tab: the sky view, the fitted aim and its advice, the track, and Sun transits."""

from __future__ import annotations

import time
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QPushButton, QVBoxLayout, QWidget

from gui.analysis.instruments import Instruments
from gui.analysis.site import UNNAMED, SiteButton
from gui.analysis.tabs.nudge_dialog import NudgeDialog
from gui.analysis.tabs.tab import Tab
from gui.analysis.workspace import Workspace
from gui.live.peaking_meter import PeakingMeter
from gui.live.station_watch import StationWatch
from gui.widgets.buttons import leading_button
from gui.widgets.fitting import FlowRow
from gui.widgets.messages import ShortenedLabel, explain, show_message
from gui.widgets.page_view import PagesView
from processing.beacon.analysis import Analysis
from processing.errors import InputError
from processing.events import EventKind
from processing.figures import Page
from processing.geometry.beam import Aim
from processing.pointing.advice import Advice
from processing.reporting.pointing import aim_page, sky_view, sun_page, track_page
from processing.utc import DAY_S, readable
from processing.workers import Workers
from station.sight import sight_of
from station.simulator.demonstration import is_demonstration

_RECENT_S, _FITTED_S = 2 * DAY_S, 30 * DAY_S
_NO_LOGS, _FITTING = "to fit the antenna's aim, open its logs", "Fitting the aim"


def _refuse_if_moved_since(analysis: Analysis) -> None:
    """Else advice that has just been followed would be given again."""
    end_s = analysis.campaign.span_s[1]
    for event in analysis.marked:
        if event.kind is EventKind.REPOINT and end_s < event.start_s < end_s + _RECENT_S:
            raise InputError(
                f"the antenna was moved at {readable(event.end_s)} UTC, after these logs end. "
                "Its new aim can be fitted after a day of clear sky"
            )


class PointingTab(Tab):
    shows_days = shows_events = False
    aim_fitted = Signal(object)  # of our own antenna, as it points now

    def __init__(self, workspace: Workspace, air: Instruments) -> None:
        super().__init__(workspace)
        self._air = air
        self._ephemeris: Path | None = None
        self.advice: Advice | None = None
        choose = QPushButton("Another ephemeris…")
        self.nudge = QPushButton("Nudge the simulated antenna…")
        choose.setToolTip(
            "For these logs. The station's own is under Station > Site, satellite and dish."
        )
        self.message, self.pages = ShortenedLabel(), PagesView()
        self.peak, self._fitted = leading_button("Peak by hand"), QWidget()
        self.meter: PeakingMeter | None = None
        controls = self.peak, SiteButton(air.site), choose, self.nudge, self.message
        rows = QVBoxLayout(self._fitted)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.addLayout(FlowRow(*controls, stretching=self.message))
        rows.addWidget(self.pages, 1)
        self._rows.addWidget(self._fitted, 1)
        self.peak.hide()
        self.peak.clicked.connect(self.begin_peaking)
        choose.clicked.connect(self._ask_for_ephemeris)
        self.nudge.clicked.connect(self._nudge)
        air.site.profile_changed.connect(lambda: self.use_ephemeris(None))
        workspace.opened.connect(self._forget)
        workspace.opened.connect(self.refresh)

    def add_meter(self, station: StationWatch) -> None:
        """Offer peaking by hand, while that station records."""
        self.meter = PeakingMeter(station)
        self.meter.hide()
        self.meter.ended.connect(self.meter.hide)
        self.meter.ended.connect(self._fitted.show)
        self._rows.addWidget(self.meter, 1)
        self.peak.show()
        self.peak.setEnabled(station.recording)
        station.updated.connect(lambda: self.peak.setEnabled(station.recording))

    def begin_peaking(self) -> None:
        """Fill the page with the meter."""
        assert self.meter
        try:
            self.meter.begin()
        except (InputError, OSError) as error:
            show_message(self, "Cannot start peaking", explain(error))
        else:
            self._fitted.hide()
            self.meter.show()

    def use_ephemeris(self, path: Path | None) -> None:
        self._ephemeris = path
        self._forget()
        self.refresh()

    def _forget(self) -> None:
        self.advice = None
        self.pages.show_text("The sky view appears here once the aim is fitted.")

    def _ask_for_ephemeris(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "TLE, OMM or a table of the track")[0]:
            self.use_ephemeris(Path(name))

    def _nudge(self) -> None:
        NudgeDialog(self._air.site.profile.data_folder, self.advice, self._workspace, self).open()

    def _compute(self) -> None:
        profile, ephemeris, campaign = (
            self._air.site.profile,
            self._ephemeris,
            self._workspace.campaign,
        )
        self.nudge.setVisible(is_demonstration(profile) and self._air.site.is_ours)
        if not self._air.site.is_known:
            self._jobs.drop(_FITTING)
            self.message.clear()
            self.pages.show_text(f"{UNNAMED}, to see where their antenna looks.")
            return
        self.message.setText(f"{profile.site.name}, {ephemeris or profile.satellite.name}")
        ended_s = campaign.span_s[1] if campaign else time.time()
        snapshot, fitted_s = self._workspace.snapshot, (ended_s - _FITTED_S, ended_s)
        now_s = time.time() if time.time() - ended_s < _RECENT_S else ended_s

        def work(crew: Workers) -> tuple[list[Page], Advice | None, Aim | None]:
            sight = sight_of(profile, ephemeris)
            advice = aim = None
            within_deg = profile.alarms.sun_within_deg
            if not sight.complaint(now_s):
                sight.look_angles(now_s)  # which refuses a satellite under the horizon
            try:
                if campaign is None:
                    raise InputError(_NO_LOGS)
                analysis = snapshot.analysis(fitted_s, crew, "auto")
                _refuse_if_moved_since(analysis)
                study = sight.study_aim(analysis, workers=crew)
                advice, aim = sight.advise(study.fit, now_s), study.fit.estimate
                first = aim_page(sight, study, advice, now_s)
            except InputError as error:
                first = Page("Aim", explain(error), [sky_view(sight, now_s)], key="aim")
            if complaint := sight.complaint(now_s):
                first = replace(first, text=f"{first.text}\n! {explain(InputError(complaint))}")
            sun = sun_page(sight.sun_transits(now_s, within_deg), within_deg)
            return [first, track_page(sight, now_s), sun], advice, aim

        def show(result: tuple[list[Page], Advice | None, Aim | None]) -> None:
            pages, self.advice, aim = result
            if self._air.site.is_ours and not ephemeris and now_s > ended_s:
                self.aim_fitted.emit(aim)
            self.pages.show_pages(pages, {"simulated": "yes"} if profile.simulated else {})

        self._jobs.spread(_FITTING, work, show, lambda e: self.pages.show_text(explain(e)))
