"""The site, the satellite and the antenna."""

from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Any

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
from gui.widgets.messages import explain
from processing.errors import InputError
from processing.formats import itu_maps
from processing.geometry.earth_station import SAME_CLIMATE_DEG, Atmosphere, elevation_remark
from station.settings.profile import Profile
from station.settings.profile_file import presets, with_maps
from station.sight import sight_of


class StationDialog(ProfileDialog):
    def __init__(self, profile: Profile, parent: QWidget) -> None:
        super().__init__("Site and satellite", profile, parent)
        self._presets, self._climate_of = presets(), profile.site
        self._dish = profile.antenna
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
        self.antenna.changed.connect(self._leave_dish_behind)
        actions = {
            "Choose the ephemeris…": self._ask_for_ephemeris,
            "ITU maps…": self._ask_for_maps,
        }
        for text, action in actions.items():
            button = self.buttons.addButton(text, QDialogButtonBox.ButtonRole.ResetRole)
            button.setAutoDefault(False)
            button.clicked.connect(action)
        self._show_angles()

    def commit(self) -> None:
        sight_of(self.edited())  # which refuses an ephemeris that cannot be read
        maps = with_maps(dataclasses.replace(self.edited(), path=None), may_fetch=False).maps
        self.profile = dataclasses.replace(self.profile, maps=maps)
        super().commit()

    def _ask_for_maps(self) -> None:
        self.say(itu_maps.HOW_TO_GET.partition(", and")[0].replace("`", '"') + ".", Tone.UNKNOWN)
        if name := QFileDialog.getOpenFileName(self, "The wheel of itur", filter="*.whl")[0]:
            self.take_maps(Path(name))

    def take_maps(self, wheel: Path) -> None:
        try:
            itu_maps.install_maps(wheel)
        except (InputError, OSError) as error:
            self.say(explain(error), Tone.BAD)
        else:
            self.say("The maps are ready. Save looks up the site's climate in them.", Tone.GOOD)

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
        self._climate_of, self._dish = preset.site, preset.antenna
        self.profile = dataclasses.replace(self.profile, maps=preset.maps)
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
        if max(map(abs, moves_deg)) > SAME_CLIMATE_DEG:
            self._climate_of = site
            self.atmosphere.set_value(Atmosphere())

    def _leave_dish_behind(self) -> None:
        """So would a preset's beam, gain and G/T for a dish of another size."""
        dish, was = self.antenna.value(), self._dish
        if dish.diameter_m != was.diameter_m and was in [each.antenna for each in self._presets]:
            self._dish = dish
            names = "beamwidth_azimuth_deg", "beamwidth_elevation_deg", "gain_db", "merit_db_per_k"
            copied: dict[str, Any] = {n: 0 for n in names if getattr(dish, n) == getattr(was, n)}
            self.antenna.set_value(dataclasses.replace(dish, **copied))

    def _show_angles(self) -> None:
        profile = self.edited()
        angles = profile.look_angles()
        if angles.elevation_deg > 0:
            text = f"Azimuth {angles.azimuth_deg:.2f}°, elevation {angles.elevation_deg:.2f}°"
            text += f", polarisation tilt {profile.tilt_deg:.1f}°"
            if not (profile.facts().maps or itu_maps.maps_folder()):
                text += ". Predictions for this site need the ITU maps"
            if remark := elevation_remark(profile):
                text += f". Note that {remark}."
            self.say(text, Tone.UNKNOWN)
        else:
            text = "The satellite is under the horizon. West and south are negative."
            self.say(text, Tone.WARNING)
