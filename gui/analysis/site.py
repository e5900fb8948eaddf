"""Whose logs these are. Somebody else's say nothing of their site until the user names it."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QToolButton, QWidget

from gui.analysis.workspace import Workspace
from gui.dialogs.station_dialog import StationDialog
from processing.errors import InputError
from station.settings import folders
from station.settings.profile import Antenna, Profile, Satellite, Site
from station.settings.profile_file import load_profile

UNNAMED = "These logs do not say where they were recorded. Give their site and frequency"


class SiteOfLogs(QObject):
    changed = Signal()

    def __init__(
        self, workspace: Workspace, station: Profile, is_stated: bool, window: QWidget
    ) -> None:
        """`is_stated`: the user has said that whatever is opened is that station's."""
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self.station, self._is_stated = station, is_stated
        self._named: Profile | None = None
        workspace.opened.connect(self._recall)

    @property
    def profile(self) -> Profile:
        """Of the open logs if that is known, and else of our own station."""
        return self._named or self.station

    @property
    def is_ours(self) -> bool:
        campaign = self._workspace.campaign
        return not campaign or campaign.details().get("station") == self.station.site.name

    @property
    def is_known(self) -> bool:
        return self.is_ours or self._is_stated or self._named is not None

    def use_station(self, station: Profile) -> None:
        self.station = station
        self.changed.emit()

    def ask(self) -> None:
        dialog = _SiteDialog(replace(self._draft(), path=self._file()), self._window)
        dialog.saved.connect(self._name)
        dialog.open()

    def _name(self, profile: Profile | None) -> None:
        self._named = profile
        self.changed.emit()

    def _recall(self) -> None:
        named = None
        if not (self.is_ours or self._is_stated) and self._file().is_file():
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
        satellite = Satellite(said.get("satellite", ""), 0.0, campaign.frequency_ghz or 1.0)
        return Profile(Site(said.get("station", ""), 0.0, 0.0, 0.0), satellite, Antenna(1.2, 1, 1))


class _SiteDialog(StationDialog):
    def __init__(self, profile: Profile, parent: QWidget) -> None:
        super().__init__(profile, parent)
        self.setWindowTitle("Site and frequency of these logs")

    def commit(self) -> None:
        site, satellite = self.site.value(), self.satellite.value()
        if not (site.latitude_deg or site.longitude_deg) or satellite.frequency_ghz == 1:
            raise InputError("give the latitude, longitude and beacon frequency, or take a preset")
        if self.edited().elevation_deg <= 0:
            raise InputError("the satellite is under the horizon; west and south are negative")
        super().commit()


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
