"""The main lobe of the antenna."""

from __future__ import annotations

import math

from processing.series import Floats


def pointing_loss_db(
    azimuth_error_deg: Floats,
    elevation_error_deg: Floats,
    elevation_deg: float,
    beamwidth_azimuth_deg: float,
    beamwidth_elevation_deg: float,
) -> Floats:
    """Loss of a Gaussian beam with these -3 dB widths. It holds out to about one beamwidth."""
    across = azimuth_error_deg * math.cos(math.radians(elevation_deg)) / beamwidth_azimuth_deg
    return 12 * (across**2 + (elevation_error_deg / beamwidth_elevation_deg) ** 2)
