"""The site, the satellite and the antenna."""

from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QCheckBox,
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
from processing.geometry.earth_station import (
    SAME_CLIMATE_DEG,
    Antenna,
    Atmosphere,
    Satellite,
    Site,
    elevation_remark,
)
from station.settings.profile import Profile
from station.settings.profile_file import presets, with_maps
from station.sight import sight_of

_ASKED = (
    "name",
    "longitude_deg",
    "frequency_ghz",
    "polarisation",
    "ephemeris",
    "diameter_m",
    "tracking",
)
_BLANK = "give the latitude, longitude and beacon frequency, or take a preset"
_ABOUT_MAPS = (
    "Predictions need the ITU's maps of rain and cloud. They come inside one file of the Python "
    f"package itur, whose name ends in .whl. Download that file of {itu_maps.PACKAGE}, and choose "
    "it here. Recording does not need the maps."
)
_SAME_SLOT_DEG = 0.3


def blank_profile(
    site: str = "", satellite: str = "", frequency_ghz: float | None = None
) -> Profile:
    """To be filled in. It takes nothing from the built-in station."""
    dish = Antenna(1.2, gain_db=0, merit_db_per_k=0)
    return Profile(Site(site, 0.0, 0.0, 0.0), Satellite(satellite, 0.0, frequency_ghz or 1.0), dish)


def _is_blank(profile: Profile) -> bool:
    return not any(profile.site.place[:2]) or profile.satellite.frequency_ghz == 1


class StationDialog(ProfileDialog):
    def __init__(self, profile: Profile, parent: QWidget) -> None:
        super().__init__("Site, satellite and dish", profile, parent)
        self._presets, self._climate_of = presets(), profile.site
        self._dish, self._bird = profile.antenna, profile.satellite
        self.preset = QComboBox(placeholderText="Fill in from a preset…")
        self.preset.addItems([f"{p.site.name}, {p.satellite.name}" for p in self._presets])
        self.preset.activated.connect(self._use_preset)
        self.body.addWidget(self.preset)
        self.site = SettingsForm(profile.site)
        self.satellite = SettingsForm(profile.satellite, omit=["channel"])
        self.antenna = SettingsForm(profile.antenna)
        self.atmosphere = SettingsForm(profile.atmosphere)
        grid, self.more = QGridLayout(), QCheckBox("Show what is otherwise derived or looked up")
        self.body.addLayout(grid)
        self.body.addWidget(self.more)
        forms = self.site, self.satellite, self.antenna, self.atmosphere
        for title, form in zip(("Site", "Satellite", "Dish", "Climate"), forms, strict=True):
            assert isinstance(form, SettingsForm)
            group = self._climate = QGroupBox(title)
            QVBoxLayout(group).addWidget(form)
            grid.addWidget(group, *divmod(grid.count(), 2))
            form.changed.connect(self._show_angles)
        for form in (self.site, self.satellite):
            form.editors["name"].setProperty("placeholderText", "optional")
            form.editors["name"].setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 24))
        self.site.changed.connect(self._leave_climate_behind)
        self.antenna.changed.connect(self._leave_dish_behind)
        self.satellite.changed.connect(self._leave_satellite_behind)
        self.more.toggled.connect(self._show_more)
        self._show_more(False)
        role = QDialogButtonBox.ButtonRole.ActionRole
        self.maps = self.buttons.addButton("Load the ITU's maps…", role)
        self.maps.setAutoDefault(False)
        self.maps.clicked.connect(self._ask_for_maps)
        self._show_angles()

    def commit(self) -> None:
        self.site.refuse_unread()
        self.satellite.refuse_unread()
        if _is_blank(self.edited()):
            raise InputError(_BLANK)
        if self.edited().elevation_deg <= 0:
            raise InputError("the satellite is under the horizon; west and south are negative")
        sight_of(self.edited())  # which refuses an ephemeris that cannot be read
        maps = with_maps(dataclasses.replace(self.edited(), path=None), may_fetch=False).maps
        self.profile = dataclasses.replace(self.profile, maps=maps)
        super().commit()

    def _ask_for_maps(self) -> None:
        self.say(_ABOUT_MAPS, Tone.UNKNOWN)
        if name := QFileDialog.getOpenFileName(self, "Load the ITU's maps", filter="*.whl")[0]:
            self.take_maps(Path(name))

    def take_maps(self, wheel: Path) -> None:
        try:
            itu_maps.install_maps(wheel)
        except (InputError, OSError) as error:
            self.say(explain(error), Tone.BAD)
        else:
            self.maps.hide()
            self.say("The maps are ready. Save looks up the site's climate in them.", Tone.GOOD)

    def edited(self) -> Profile:
        site, satellite = self.site.value(), self.satellite.value()
        place = f"{site.latitude_deg:.2f} N {site.longitude_deg:.2f} E"
        slot = f"Satellite at {satellite.longitude_deg:g} E"
        return dataclasses.replace(
            self.profile,
            site=dataclasses.replace(site, name=site.name or place),
            satellite=dataclasses.replace(satellite, name=satellite.name or slot),
            antenna=self.antenna.value(),
            atmosphere=self.atmosphere.value(),
        )

    def _use_preset(self, index: int) -> None:
        preset = self._presets[index]
        self._climate_of, self._dish, self._bird = preset.site, preset.antenna, preset.satellite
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
        """So would one dish's beam, gain and G/T for a dish of another size."""
        dish, was = self.antenna.value(), self._dish
        if dish.diameter_m != was.diameter_m:
            self._dish = dish
            names = "beamwidth_azimuth_deg", "beamwidth_elevation_deg", "gain_db", "merit_db_per_k"
            copied: dict[str, Any] = {n: 0 for n in names if getattr(dish, n) == getattr(was, n)}
            self.antenna.set_value(dataclasses.replace(dish, **copied))

    def _leave_satellite_behind(self) -> None:
        """And one satellite's number, ephemeris and angles for one at another longitude."""
        now, was = self.satellite.value(), self._bird
        if abs(now.longitude_deg - was.longitude_deg) > _SAME_SLOT_DEG:
            self._bird = now
            unstated = {
                "catalogue_id": "",
                "ephemeris": "",
                "path_elevation_deg": 0,
                "tilt_deg": 90,
            }
            left: dict[str, Any] = {
                n: v for n, v in unstated.items() if getattr(now, n) == getattr(was, n)
            }
            self.satellite.set_value(dataclasses.replace(now, **left))

    def _show_more(self, is_wanted: bool) -> None:
        self._climate.setVisible(is_wanted)
        self.satellite.show_only(self.satellite.editors if is_wanted else _ASKED)
        self.antenna.show_only(self.antenna.editors if is_wanted else _ASKED)

    def _show_angles(self) -> None:
        profile = self.edited()
        angles = profile.look_angles()
        lacks_maps = not (_is_blank(profile) or profile.facts().maps or itu_maps.maps_folder())
        self.maps.setVisible(lacks_maps)
        if _is_blank(profile):
            self.say(explain(InputError(_BLANK)), Tone.UNKNOWN)
        elif angles.elevation_deg > 0:
            text = f"Azimuth {angles.azimuth_deg:.2f}°, elevation {angles.elevation_deg:.2f}°"
            text += f", polarisation tilt {profile.tilt_deg:.1f}°, beam "
            text += " × ".join(f"{width:.2f}°" for width in dict.fromkeys(profile.beamwidths_deg))
            text += f", gain {profile.gain_and_merit_db[0]:.1f} dB"
            if lacks_maps:
                text += ". Predictions for this site need the ITU's maps; recording does not"
            if remark := elevation_remark(profile):
                text += f". Note that {remark}."
            self.say(text, Tone.UNKNOWN)
        else:
            text = "The satellite is under the horizon. West and south are negative."
            self.say(text, Tone.WARNING)
