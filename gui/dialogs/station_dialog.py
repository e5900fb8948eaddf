"""The site, the satellite and the antenna."""

from __future__ import annotations

import dataclasses

from PySide6.QtWidgets import (
    QComboBox,
    QDialogButtonBox,
    QFileDialog,
    QGridLayout,
    QGroupBox,
    QVBoxLayout,
    QWidget,
)

from gui.dialogs.base import ProfileDialog
from gui.widgets.form import SettingsForm
from gui.widgets.lamp import Tone
from processing.geometry.earth_station import Atmosphere, elevation_remark
from station.settings.profile import Profile
from station.settings.profile_file import presets
from station.sight import sight_of

_SAME_CLIMATE_DEG = 0.5


class StationDialog(ProfileDialog):
    def __init__(self, profile: Profile, parent: QWidget) -> None:
        super().__init__("Site and satellite", profile, parent)
        self._presets, self._climate_of = presets(), profile.site
        self.preset = QComboBox(placeholderText="Fill in from a preset…")
        self.preset.addItems([f"{p.site.name}, {p.satellite.name}" for p in self._presets])
        self.preset.activated.connect(self._use_preset)
        self.body.addWidget(self.preset)
        self.site = SettingsForm(profile.site)
        self.satellite = SettingsForm(profile.satellite, omit=["channel"])
        self.antenna = SettingsForm(profile.antenna)
        self.atmosphere = SettingsForm(profile.atmosphere)
        grid = QGridLayout()
        self.body.addLayout(grid)
        forms = self.site, self.satellite, self.antenna, self.atmosphere
        for title, form in zip(("Site", "Satellite", "Antenna", "Climate"), forms, strict=True):
            assert isinstance(form, SettingsForm)
            group = QGroupBox(title)
            QVBoxLayout(group).addWidget(form)
            grid.addWidget(group, *divmod(grid.count(), 2))
            form.changed.connect(self._show_angles)
        for form in (self.site, self.satellite):
            form.editors["name"].setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 24))
        self.site.changed.connect(self._leave_climate_behind)
        browse = self.buttons.addButton(
            "Choose the ephemeris…", QDialogButtonBox.ButtonRole.ResetRole
        )
        browse.setAutoDefault(False)
        browse.clicked.connect(self._ask_for_ephemeris)
        self._show_angles()

    def commit(self) -> None:
        sight_of(self.edited())  # which refuses an ephemeris that cannot be read
        super().commit()

    def _ask_for_ephemeris(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "TLE, OMM or a table of the track")[0]:
            self.satellite.set_value(self.satellite.value(ephemeris=name))

    def edited(self) -> Profile:
        return dataclasses.replace(
            self.profile,
            site=self.site.value(),
            satellite=self.satellite.value(),
            antenna=self.antenna.value(),
            atmosphere=self.atmosphere.value(),
        )

    def _use_preset(self, index: int) -> None:
        preset = self._presets[index]
        self._climate_of = preset.site
        self.site.set_value(preset.site)
        self.satellite.set_value(
            dataclasses.replace(preset.satellite, channel=self.profile.satellite.channel)
        )
        self.antenna.set_value(preset.antenna)
        self.atmosphere.set_value(preset.atmosphere)

    def _leave_climate_behind(self) -> None:
        """One site's soundings and rain figures would be silently wrong for another."""
        site, was = self.site.value(), self._climate_of
        moves_deg = site.latitude_deg - was.latitude_deg, site.longitude_deg - was.longitude_deg
        if max(map(abs, moves_deg)) > _SAME_CLIMATE_DEG:
            self._climate_of = site
            self.atmosphere.set_value(Atmosphere())

    def _show_angles(self) -> None:
        profile = self.edited()
        angles = profile.look_angles()
        if angles.elevation_deg > 0:
            text = f"Azimuth {angles.azimuth_deg:.2f}°, elevation {angles.elevation_deg:.2f}°"
            text += f", polarisation tilt {profile.tilt_deg:.1f}°"
            if remark := elevation_remark(profile):
                text += f". Note that {remark}."
            self.say(text, Tone.UNKNOWN)
        else:
            text = "The satellite is under the horizon. West and south are negative."
            self.say(text, Tone.WARNING)
