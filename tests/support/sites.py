"""Stations round the world, and the ITU's maps."""

import importlib.util
from pathlib import Path

MAPS = Path(importlib.util.find_spec("itur").submodule_search_locations[0], "data")
# Latitude, longitude and altitude.
SITES = {
    "Graz": (47.07, 15.49, 360),
    "Singapore": (1.35, 103.82, 20),
    "La Paz": (-16.5, -68.15, 3640),
    "Tromsø": (69.65, 18.96, 100),
    "Cairo": (30.04, 31.24, 25),
    "Miami": (25.76, -80.19, 2),
    "Greenwich": (51.48, -0.01, 45),
    "Suva": (-18.14, 179.99, 10),
    "Perth": (-31.95, 115.86, 30),
    "Lagos": (6.52, 3.38, 40),
    "Denver": (39.74, 255.01, 1600),
    "Tokyo": (35.68, 139.69, 40),
}


def write_profile(path, name="Graz", place=None, ghz=19.701, more=""):
    """With nothing but what a profile needs, and the elevation and polarisation of the checks."""
    north, east, altitude = place or SITES[name]
    path.write_text(
        f'[site]  # mine\nname = "{name}"\nlatitude_deg = {north}\nlongitude_deg = {east}\n'
        f'altitude_m = {altitude}\n[satellite]\nname = "S"\nlongitude_deg = {east}\n'
        f'frequency_ghz = {ghz}\npath_elevation_deg = 35.1\npolarisation = "circular"\n'
        f"[antenna]\ndiameter_m = 1.2\n{more}",
        "utf-8",
    )
    return path
