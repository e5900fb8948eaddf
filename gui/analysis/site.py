"""Whose logs these are. Somebody else's say nothing of their site until the user names it."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QToolButton, QWidget

from gui.analysis.workspace import Workspace
from gui.dialogs.station_dialog import StationDialog, blank_profile
from processing.errors import InputError, Question
from processing.study.link import refuse_contradiction
from resources import folders
from station.settings.profile import Profile
from station.settings.profile_file import load_profile

UNNAMED = "These logs do not say where they were recorded. Give their site and frequency"


class SiteOfLogs(QObject):
    changed = Signal()
    profile_changed = Signal()

    def __init__(
        self, workspace: Workspace, station: Profile, is_stated: bool, window: QWidget
    ) -> None:
        """`is_stated`: the user has said that whatever is opened is that station's."""
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self.station, self._is_stated = station, is_stated
        self.profile = station  # of the open logs if that is known, and else of our own station
        workspace.opened.connect(self._recall)
        workspace.study_changed.connect(self._follow)
        self._recall()

    @property
    def is_ours(self) -> bool:
        campaign = self._workspace.campaign
        return not campaign or campaign.details().get("station") == self.station.site.name

    @property
    def is_known(self) -> bool:
        facts = self._workspace.study.station
        return facts is not None and not facts.is_assumed

    def use_station(self, station: Profile) -> None:
        was, self.station = self.station, station
        if self._workspace.study.station == was.facts():
            self._name(station)
        self._follow()

    def ask(self) -> None:
        dialog = StationDialog(replace(self._draft(), path=self._file()), self._window)
        dialog.setWindowTitle("Site and frequency of these logs")
        dialog.saved.connect(self._overrule)
        dialog.open()

    def _overrule(self, profile: Profile) -> None:
        """The dialog began with what the logs say, so a difference is the user's word."""
        self._name(profile)
        campaign = self._workspace.campaign
        try:
            refuse_contradiction(self._workspace.study, campaign.details() if campaign else {})
        except Question:
            self._workspace.change(link_from="station")

    def _name(self, profile: Profile | None) -> None:
        self._workspace.use_study(
            replace(self._workspace.study, station=profile.facts() if profile else None)
        )

    def _follow(self) -> None:
        facts, profile = self._workspace.study.station, self.station
        if facts and self.is_known and facts != profile.facts():
            profile = Profile(
                facts.site,
                facts.satellite,
                facts.antenna,
                atmosphere=facts.atmosphere,
                maps=facts.maps,
            )
        if (profile, profile.path) != (self.profile, self.profile.path):
            self.profile = profile
            self.profile_changed.emit()
        self.changed.emit()

    def _recall(self) -> None:
        """A saved study has its site, or has none."""
        if self._workspace.study.path:
            return
        named = self.station if self.is_ours or self._is_stated else None
        if not named and self._file().is_file():
            with suppress(InputError):
                named = load_profile(self._file())
        self._name(named)

    def _file(self) -> Path:
        """A record is known by its first file and its column: a folder may hold many stations'."""
        assert self._workspace.campaign
        report = self._workspace.campaign.files[0].report
        key = f"{report.path.resolve()} {report.column} {report.understood.selected}"
        name = hashlib.sha256(key.encode(errors="replace")).hexdigest()[:16]
        return folders.settings_folder() / "sites" / f"{name}.toml"

    def _draft(self) -> Profile:
        if self.is_known:
            return self.profile
        campaign = self._workspace.campaign
        assert campaign
        said = campaign.details()
        return blank_profile(
            said.get("station", ""), said.get("satellite", ""), campaign.frequency_ghz
        )


class SiteButton(QToolButton):
    """It shows only for somebody else's logs."""

    def __init__(self, site: SiteOfLogs) -> None:
        super().__init__()
        self._site = site
        self.setToolTip("Predictions, pointing and clear air wait for the site and the frequency")
        self.clicked.connect(site.ask)
        site.changed.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        profile = self._site.profile
        named = (
            f"{profile.site.name[:24].replace('&', '&&')}, {profile.satellite.frequency_ghz:g} GHz…"
        )
        self.setText(named if self._site.is_known else "! Site and frequency…")
        self.setVisible(not self._site.is_ours)
