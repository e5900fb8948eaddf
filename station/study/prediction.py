"""A station's profile as the prediction models need it."""

from __future__ import annotations

import math
from dataclasses import replace

from processing.figures import Cell
from processing.formats.results.folder import ResultFolder
from processing.formats.text.numbers import is_number, to_number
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
        profile.satellite.tilt_deg,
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


def path_of_results(results: ResultFolder, profile: Profile, named: bool) -> StationPath | None:
    """None for somebody else's logs, unless the user has named the station."""
    if not named and results.source.get("station") != profile.site.name:
        return None
    path, own_ghz = station_path(profile), results.source.get("frequency_ghz", "")
    return replace(path, frequency_ghz=to_number(own_ghz)) if is_number(own_ghz) else path


def describe_station(profile: Profile, path: StationPath) -> dict[str, Cell]:
    site = profile.site
    return {
        "Station": site.name,
        "Frequency (GHz)": f"{path.frequency_ghz:g}",
        "Site": f"{site.latitude_deg:.3f}° N, {site.longitude_deg:.3f}° E, {site.altitude_m:g} m",
        "Elevation and polarisation tilt": f"{path.elevation_deg:g}°, {path.tilt_deg:g}°",
        "Antenna": f"{path.diameter_m:g} m, efficiency {path.efficiency:g}",
        "R0.01 (mm/h)": path.rate_001_mm_h,
        "Rain height (km)": path.rain_height_km,
        "Nwet": path.nwet,
    }
