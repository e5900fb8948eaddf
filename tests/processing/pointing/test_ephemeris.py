import json

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from processing.errors import InputError
from processing.geometry.beam import Beam
from processing.geometry.look_angles import Observer
from processing.pointing.ephemeris import NominalSlot
from processing.pointing.ephemeris_file import read_ephemeris
from processing.pointing.sight import Sight
from tests.support import utc

SPINO, BEAM, DAY = Observer(45.4, 9.48333, 83), Beam(0.16, 0.28), 86400
NOON = utc("2010-03-29 12:00")


def sight(ephemeris):
    return Sight(SPINO, ephemeris, BEAM)


def lines_of(path, number):
    return [line for line in path.read_text().splitlines() if line[2:7] == number]


def two_line_set(name, number, day=88.5, anomaly_deg=250.0):
    """A satellite near 13° E at NOON, which is day 88.5 of 2010."""
    lines = (
        f"1 {number}U 09{number % 1000:03}A   10{day:012.8f}  .00000000  00000-0  00000-0 0  999",
        f"2 {number}   0.0496  80.0000 0004000  50.0000 {anomaly_deg:8.4f}  1.00270000  100",
    )
    sums = (sum(int(c) if c.isdigit() else c == "-" for c in line) for line in lines)
    return [name, *(f"{line}{total % 10}" for line, total in zip(lines, sums, strict=True))]


@pytest.fixture
def made_up():
    return two_line_set("TEST BIRD 1", 90001)


def omm_texts(record):
    return {
        "csv": ",".join(record) + "\n" + ",".join(map(str, record.values())),
        "xml": "<omm>\n" + "".join(f"<{k}>{v}</{k}>\n" for k, v in record.items()) + "</omm>",
        "kvn": "".join(f"{k} = {v}\n" for k, v in record.items()),
    }


def written(tmp_path, content, name="file.txt"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name


@pytest.mark.parametrize(
    ("name", "number", "day"),
    [("geo_2010-088.txt", "27499", "2010-03-29"), ("geo_2019-210.txt", "39215", "2019-07-29")],
)
def test_look_angles_agree_with_skyfield(real_data, name, number, day):
    path, seconds = real_data / "orbit" / name, np.arange(0, 3 * DAY, 1700.0)
    ours = sight(read_ephemeris(path, number)).track(utc(day) + seconds)
    times = load.timescale().utc(*map(int, day.split("-")), 0, 0, seconds)
    seen = EarthSatellite(*lines_of(path, number)) - wgs84.latlon(45.4, 9.48333, 83)
    elevation, azimuth, distance = seen.at(times).altaz()
    assert ours.azimuth_deg == pytest.approx(azimuth.degrees, abs=0.005)
    assert ours.elevation_deg == pytest.approx(elevation.degrees, abs=0.005)
    assert ours.range_km == pytest.approx(distance.km, abs=0.5)


@pytest.mark.parametrize("name", ["27499", "hot bird 6", "2002-038A"])
def test_the_published_values_for_hot_bird_6(real_data, name):
    view = sight(read_ephemeris(real_data / "orbit" / "geo_2010-088.txt", name))
    angles, day = view.look_angles(NOON), view.track(NOON + np.arange(-DAY / 2, DAY / 2, 60))
    assert (angles.azimuth_deg, angles.elevation_deg) == pytest.approx((175.021, 37.682), abs=1e-3)
    assert (np.ptp(day.azimuth_deg), np.ptp(day.elevation_deg)) == pytest.approx(
        (0.154, 0.102), abs=1e-3
    )


@pytest.mark.parametrize("form", ["json", "csv", "xml", "kvn"])
def test_an_omm_gives_the_same_as_its_twin_tle(real_data, tmp_path, form):
    path = real_data / "orbit" / "omm_geo.json"
    time_s = utc("2026-04-27") + np.arange(0.0, DAY, 3600)
    (record,) = [each for each in json.loads(path.read_text()) if each["NORAD_CAT_ID"] == 39215]
    texts = omm_texts(record)
    ours = sight(read_ephemeris(written(tmp_path, texts[form]) if form in texts else path, "39215"))
    twin = sight(read_ephemeris(real_data / "orbit" / "omm_geo_twin.tle", "ALPHASAT"))
    assert ours.track(time_s).separation_deg(twin.track(time_s)).max() < 1e-4


@pytest.mark.parametrize("form", ["tle", "json", "csv", "xml", "kvn"])
def test_made_up_elements_in_every_form_agree_with_skyfield(made_up, tmp_path, form):
    record = {
        "OBJECT_NAME": "TEST BIRD 1",
        "NORAD_CAT_ID": 90001,
        "EPOCH": "2010-088T12:00:00" if form == "kvn" else "2010-03-29T12:00:00.000000",
        "MEAN_MOTION": 1.0027,
        "ECCENTRICITY": 0.0004,
        "INCLINATION": 0.0496,
        "RA_OF_ASC_NODE": 80,
        "ARG_OF_PERICENTER": 50,
        "MEAN_ANOMALY": 250,
    }
    text = (omm_texts(record) | {"tle": "\n".join(made_up), "json": json.dumps([record])})[form]
    seconds = np.arange(-DAY, 2 * DAY, 7000.0)
    ours = sight(read_ephemeris(written(tmp_path, text), "90001")).track(NOON + seconds)
    seen = EarthSatellite(*made_up[1:]) - wgs84.latlon(45.4, 9.48333, 83)
    elevation, azimuth, distance = seen.at(
        load.timescale().utc(2010, 3, 29, 12, 0, seconds)
    ).altaz()
    assert ours.azimuth_deg == pytest.approx(azimuth.degrees, abs=0.001)
    assert ours.elevation_deg == pytest.approx(elevation.degrees, abs=0.001)
    assert ours.range_km == pytest.approx(distance.km, abs=0.05)


def test_each_time_is_served_by_the_set_whose_epoch_is_nearest(made_up, tmp_path):
    later = two_line_set("TEST BIRD 1", 90001, day=92.5, anomaly_deg=255)
    first, second, both = (
        sight(read_ephemeris(written(tmp_path, "\n".join(lines))))
        for lines in (made_up, later, later + made_up)
    )
    before_s, after_s = NOON + 2 * DAY - 1, NOON + 2 * DAY + 1
    assert both.look_angles(before_s) == first.look_angles(before_s)
    assert both.look_angles(after_s) == second.look_angles(after_s) != first.look_angles(after_s)
    assert both.ephemeris.age_s(after_s) == pytest.approx(1 - 2 * DAY)


def test_beyond_its_elements_the_outlook_repeats_their_sidereal_day(made_up, tmp_path):
    view = sight(read_ephemeris(written(tmp_path, "\n".join(made_up))))
    trusted_s = NOON + np.arange(0, DAY, 3000.0)
    outlook = view.outlook(trusted_s + 50 * 86164.0905, NOON)
    assert outlook.separation_deg(view.track(trusted_s)).max() < 1e-4


def test_elements_as_people_save_them(made_up, tmp_path):
    clean = sight(read_ephemeris(written(tmp_path, "\n".join(made_up)))).look_angles(NOON)
    for content in (
        "\r\n\r\n".join(made_up).encode("utf-16"),
        "\n".join(f"  {line} " for line in made_up[1:]),
        "\n".join(made_up).replace(" ", "\xa0"),
    ):
        assert sight(read_ephemeris(written(tmp_path, content))).look_angles(NOON) == clean


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda text: text.replace("0.0496", "0.0497"), "line 3: .*corrupt: .*checksum"),
        (lambda text: text.replace("   0.0496", " 0.0496"), "corrupt: .*columns"),
        (lambda text: text[:-70], "corrupt: .*missing"),
        (lambda text: "hello\n", "not TLE, OMM"),
    ],
)
def test_a_corrupt_set_says_so(made_up, tmp_path, spoil, said):
    with pytest.raises(InputError, match=said):
        read_ephemeris(written(tmp_path, spoil("\n".join(made_up))))


def test_unknown_stale_and_under_the_horizon_say_which(made_up, tmp_path):
    path = written(tmp_path, "\n".join(made_up + two_line_set("TEST BIRD 2", 90002)))
    for name, said in {"99999": "unknown satellite", "TEST BIRD": "could be meant"}.items():
        with pytest.raises(InputError, match=said):
            read_ephemeris(path, name)
    assert "(90002)" in read_ephemeris(path, "2009-002A").description
    view = sight(read_ephemeris(path, "test bird 1"))
    assert not view.complaint(NOON + 10 * DAY)
    assert "stale: its epoch, 2010-03-29, is 20 days before" in view.complaint(NOON + 20 * DAY)
    with pytest.raises(InputError, match="stale"):
        view.look_angles(NOON + 900 * DAY)
    with pytest.raises(InputError, match="under the horizon"):
        sight(NominalSlot(-120)).look_angles(NOON)


def test_a_table_is_interpolated_smoothly_across_north_and_never_extrapolated(tmp_path):
    def azimuth_deg(since_s):
        return (0.5 * np.sin(2 * np.pi * since_s / DAY)) % 360

    rows = [f"{NOON + s},{azimuth_deg(s):.6f},40\n" for s in range(0, DAY + 1, 1800)]
    view = sight(
        read_ephemeris(written(tmp_path, "time_utc,azimuth_deg,elevation_deg\n" + "".join(rows)))
    )
    between_s = np.arange(900.0, DAY, 1800)
    assert view.track(NOON + between_s).azimuth_deg == pytest.approx(
        azimuth_deg(between_s), abs=1e-5
    )
    with pytest.raises(InputError, match="outside the table"):
        view.look_angles(NOON + DAY + 1)


def test_refraction_lifts_as_bennetts_formula_does_in_moist_air():
    view = Sight(SPINO, NominalSlot(75), BEAM, refraction=True)
    true_deg = sight(NominalSlot(75)).look_angles(NOON).elevation_deg
    optical_deg = 1.02 / 60 / np.tan(np.radians(true_deg + 10.3 / (true_deg + 5.11)))
    assert view.look_angles(NOON).elevation_deg - true_deg == pytest.approx(
        1.1 * optical_deg, rel=0.15
    )


def test_the_range_of_a_direction_is_that_of_the_geostationary_slot_in_it():
    view = sight(NominalSlot(13))
    assert view.geostationary_range_km(view.look_angles(NOON)) == pytest.approx(37957, abs=30)


def test_a_transit_lasts_as_long_as_the_sun_takes_to_cross_the_circle():
    transits = sight(NominalSlot(13)).sun_transits(utc("2020-01-01"), 1.5)
    half_chords_deg = np.sqrt(1.5**2 - np.array([t.separation_deg for t in transits]) ** 2)
    deg_per_s = 360 / DAY * np.cos(np.radians(6.9))  # seen from Spino, the slot is 6.9° south
    assert len(transits) in (15, 16)  # the Sun moves 0.38° a day in declination, twice a year
    assert [t.end_s - t.start_s for t in transits] == pytest.approx(
        2 * half_chords_deg / deg_per_s, abs=9
    )


def test_the_sun_agrees_with_astropy_and_transits_come_near_the_equinoxes():
    from astropy import units
    from astropy.coordinates import AltAz, EarthLocation, SkyCoord, get_sun
    from astropy.time import Time
    from astropy.utils import iers

    view = sight(NominalSlot(13))
    transits, angles = view.sun_transits(utc("2020-01-01"), 0.6), view.look_angles(NOON)
    times_s = np.r_[[t.time_s for t in transits], NOON + DAY * np.arange(0, 3000, 97.3)]
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        frame = AltAz(
            obstime=Time(times_s, format="unix"),
            location=EarthLocation(lon=9.48333, lat=45.4, height=83),
        )
        satellite = SkyCoord(
            angles.azimuth_deg * units.deg, angles.elevation_deg * units.deg, frame=frame
        )
        peer_deg = get_sun(frame.obstime).transform_to(frame).separation(satellite).deg
    assert [view.sun_separation_deg(t) for t in times_s] == pytest.approx(peer_deg, abs=0.015)
    assert [t.separation_deg for t in transits] == pytest.approx(
        peer_deg[: len(transits)], abs=0.05
    )
    months = [str(np.datetime64(int(t.time_s), "s"))[5:7] for t in transits]
    assert (months.count("03"), months.count("10"), len(months)) == (3, 3, 6)
