import math

import numpy as np
import pytest
from astropy.coordinates import angular_separation
from skyfield.api import load, wgs84

from processing.geometry.beam import Aim, Beam
from processing.geometry.look_angles import Track, earth_fixed, nominal_look_angles
from tests.support import utc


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


def track(azimuth_deg, elevation_deg):
    azimuth_deg, elevation_deg = np.broadcast_arrays(azimuth_deg, elevation_deg)
    return Track(0 * azimuth_deg, azimuth_deg, elevation_deg, 0 * azimuth_deg)


def test_the_separation_of_two_directions_is_astropys():
    one, other = (
        np.array([[10.0, 175, 300], [5, 37, 80]]),
        np.array([[350.0, 60, 120], [20, 3, -70]]),
    )
    theirs = np.degrees(angular_separation(*np.radians(one), *np.radians(other)))
    assert track(*one).separation_deg(track(*other)) == pytest.approx(theirs)


def test_the_earth_turns_by_the_iaus_sidereal_time():
    import erfa

    time_s = np.array([utc("1980-02-03 04:05"), utc("2060-07-08 09:10")])
    x, y, _ = earth_fixed(time_s, np.array([[1.0, 0, 0]] * 2)).T
    theirs = erfa.gmst82(2440587.5, time_s / 86400)
    assert np.arctan2(-y, x) % (2 * np.pi) == pytest.approx(theirs, abs=2e-8)


def test_refraction_is_that_of_p834_at_sea_level():
    true_deg = np.array([0.0, 1, 10])
    lifted_deg = track(180, true_deg).refracted().elevation_deg - true_deg
    assert 1 / lifted_deg == pytest.approx([1.728, 1.728 + 0.5411 + 0.03723, 1.728 + 5.411 + 3.723])


def test_a_beam_that_looks_north_has_no_seam():
    beam, seen = Beam(0.2, 0.3), track([359.7, 359.9, 0.1], 60)
    aim = Aim.amid(seen)
    assert (aim.azimuth_deg, aim.elevation_deg) == pytest.approx((359.9, 60))
    assert beam.loss_db(seen, aim) == pytest.approx([3, 0, 3])
    moved = beam.moved(aim, np.array([0.5, -1]))
    assert (moved.azimuth_deg, moved.elevation_deg) == pytest.approx((0.1, 59.7))
