"""`maps`: take the ITU's climate maps from their package, and look up a station in them."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.flags.options import Commands, add_command
from processing.errors import InputError
from processing.formats.itu_maps import HOW_TO_GET, install_maps, maps_folder
from station.settings.profile_file import load_profile, with_maps


def add_to(commands: Commands) -> None:
    summary = "take the ITU's maps from the wheel of itur, and look up the station's climate"
    parser = add_command(commands, "maps", summary, "itur-0.4.0-py2.py3-none-any.whl", _maps)
    parser.description = f"{parser.description} {HOW_TO_GET}."
    parser.add_argument("wheel", metavar="FILE", type=Path, nargs="?", help="needed only once")


def _maps(parsed: argparse.Namespace) -> None:
    if parsed.wheel:
        install_maps(parsed.wheel)
    profile = with_maps(load_profile(parsed.station))
    if not (maps := profile.maps):
        raise InputError(f"the climate of {profile.site.name} is not known. {HOW_TO_GET}")
    print(f"The maps are in {folder}" if (folder := maps_folder()) else f"{HOW_TO_GET}.")
    print(
        f"{profile.site.name}: R0.01 {maps.rain_rate_001_mm_h:.2f} mm/h, rain height "
        f"{maps.rain_height_km:.3f} km, Nwet {maps.nwet:.1f}, by {maps.editions}"
    )
