import math

import pytest
from skyfield.api import load, wgs84

from processing.pointing import nominal_look_angles


def test_spino_to_hot_bird():
    angles = nominal_look_angles(45.4, 9 + 29 / 60, 83, 13)
    assert angles.azimuth_deg == pytest.approx(175.06, abs=0.005)
    assert angles.elevation_deg == pytest.approx(37.64, abs=0.005)
    assert angles.range_km == pytest.approx(37957, abs=0.5)


@pytest.mark.parametrize(
    ("latitude", "longitude", "slot"),
    [(45.4, 9.5, 25), (-33.9, 151.2, 140), (51, -1, 330), (10, 0, 120)],
)
def test_against_skyfield(latitude, longitude, slot):
    path = wgs84.latlon(0, slot, 35_786_033) - wgs84.latlon(latitude, longitude, 500)
    elevation, azimuth, distance = path.at(load.timescale().utc(2020)).altaz()
    angles = nominal_look_angles(latitude, longitude, 500, slot)
    assert angles.azimuth_deg == pytest.approx(azimuth.degrees, abs=1e-6)
    assert angles.elevation_deg == pytest.approx(elevation.degrees, abs=1e-6)
    assert angles.range_km == pytest.approx(distance.km, abs=1e-3)


def test_skew_is_close_to_the_installers_formula():
    expected = math.degrees(
        math.atan(math.sin(math.radians(9.5 - 25)) / math.tan(math.radians(45.4)))
    )
    assert nominal_look_angles(45.4, 9.5, 0, 25).skew_deg == pytest.approx(expected, abs=0.15)
