"""Where to aim the antenna."""

from __future__ import annotations

from PySide6.QtWidgets import QFormLayout, QWidget

from gui.widgets.messages import enlarge, plain_label
from station.profile import Profile


class PointingPanel(QWidget):
    def __init__(self, profile: Profile) -> None:
        super().__init__()
        self.azimuth, self.elevation = plain_label(), plain_label()
        self._satellite, self._note = plain_label(wrap=True), plain_label(wrap=True)
        self._range, self._skew, self._beam = plain_label(), plain_label(), plain_label()
        layout = QFormLayout(self)
        layout.addRow(self._satellite)
        for name, label in {"Azimuth": self.azimuth, "Elevation": self.elevation}.items():
            enlarge(label, 1.5)
            layout.addRow(name, label)
        layout.addRow("Range", self._range)
        layout.addRow("Polarisation skew", self._skew)
        layout.addRow("Beamwidth", self._beam)
        layout.addRow(self._note)
        self.show_profile(profile)

    def show_profile(self, profile: Profile) -> None:
        angles, antenna, satellite = profile.look_angles(), profile.antenna, profile.satellite
        east_deg = (satellite.longitude_deg + 180) % 360 - 180
        self._satellite.setText(f"{satellite.name} at {abs(east_deg):g}° {'EW'[east_deg < 0]}")
        self.azimuth.setText(f"{angles.azimuth_deg:.2f}°")
        self.elevation.setText(f"{angles.elevation_deg:.2f}°")
        self._range.setText(f"{angles.range_km:,.0f} km".replace(",", " "))
        self._skew.setText(f"{angles.skew_deg:+.1f}°")
        self._beam.setText(
            f"{antenna.beamwidth_azimuth_deg:g}° az × {antenna.beamwidth_elevation_deg:g}° el"
        )
        self._note.setText(
            "Nominal position, from true north, without refraction."
            if angles.elevation_deg > 0
            else "This satellite is under the horizon: check Station > Site and satellite."
        )
