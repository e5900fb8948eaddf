"""A station's profile as the prediction models need it."""

from __future__ import annotations

import math

from processing.prediction.site import StationPath, from_itu_maps
from station.settings.profile import Profile


def station_path(profile: Profile) -> StationPath:
    """What the profile leaves at 0 comes from the ITU's maps, if `itur` is installed."""
    site, antenna, air = profile.site, profile.antenna, profile.atmosphere
    given = air.rain_rate_001_mm_h, air.rain_height_km, air.nwet
    mapped = None if all(given) else from_itu_maps(site.latitude_deg, site.longitude_deg)
    rate, height_km, nwet = (
        own or other for own, other in zip(given, mapped or (math.nan,) * 3, strict=True)
    )
    scaling_db = 20 * math.log10(profile.link.frequency_ghz / 20)
    return StationPath(
        profile.link.frequency_ghz,
        profile.link.elevation_deg,
        profile.tilt_deg,
        site.latitude_deg,
        site.altitude_m / 1000,
        round(profile.look_angles().range_km),
        rate,
        height_km,
        nwet,
        antenna.diameter_m,
        antenna.efficiency,
        round(math.sqrt(antenna.beamwidth_azimuth_deg * antenna.beamwidth_elevation_deg), 3),
        round(antenna.merit_db_per_k + scaling_db, 2),
        round(antenna.gain_db + scaling_db, 2),
    )
