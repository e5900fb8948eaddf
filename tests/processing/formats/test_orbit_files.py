"""CCSDS ephemerides, Horizons tables and the variants of element sets."""

import json
from dataclasses import replace

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84
from skyfield.framelib import ICRS, itrs, mean_equator_and_equinox_of_date
from skyfield.framelib import true_equator_and_equinox_of_date as true_of_date
from skyfield.positionlib import Geocentric
from skyfield.sgp4lib import TEME

from processing.errors import InputError
from processing.geometry.look_angles import Observer
from processing.pointing.ephemeris_file import read_ephemeris
from station.settings.profile_file import load_profile
from station.sight import CurrentSight, notes_on, sight_of
from tests.support import utc

SCALE, START = load.timescale(), utc("2024-06-10")
SPINO, ROME = (45.4, 9.48333, 83), (41.9, 12.5, 50)
HOURS, BETWEEN = np.arange(13.0), np.array([0.4, 3, 6.5, 11.7])


def elements(number="77001", kind=0):
    lines = (
        f"1 {number}U 24999A   24162.00000000  .00000000  00000+0  00000+0 {kind}  999",
        f"2 {number}   3.0500  90.0000 0002000  80.0000 105.0000  1.00270000  100",
    )
    sums = (sum(int(c) if c.isdigit() else c == "-" for c in line) for line in lines)
    return [f"{line}{total % 10}" for line, total in zip(lines, sums, strict=True)]


BIRD = EarthSatellite(*elements())


def seen(hours, site=SPINO):
    return (BIRD - wgs84.latlon(*site)).at(SCALE.utc(2024, 6, 10, hours))


def opened(tmp_path, text, *arguments):
    (tmp_path / "orbit.txt").write_text(text)
    return read_ephemeris(tmp_path / "orbit.txt", *arguments)


def agrees(ephemeris, within_deg=0.001):
    ours = ephemeris.track(Observer(*SPINO), START + 3600 * BETWEEN)
    elevation, azimuth, _ = seen(BETWEEN).altaz()
    errors_deg = ours.azimuth_deg - azimuth.degrees, ours.elevation_deg - elevation.degrees
    return np.abs(errors_deg).max() < within_deg


FRAMES = {"EME2000": ICRS, "GCRF": ICRS, "MOD": mean_equator_and_equinox_of_date}
FRAMES |= {"TOD": true_of_date, "TEME": TEME, "ITRF2014": itrs}
AHEAD_S = {"UTC": 0, "TAI": 37, "GPS": 18, "TT": 69.184, "TDB": 69.184}


def segment(frame="EME2000", scale="UTC", hours=HOURS, **others):
    meta = {"OBJECT_NAME": "TESTBIRD", "OBJECT_ID": "2024-999A", "CENTER_NAME": "EARTH"}
    meta |= {"REF_FRAME": frame, "TIME_SYSTEM": scale, **others}
    position, velocity = BIRD.at(SCALE.utc(2024, 6, 10, hours)).frame_xyz_and_velocity(
        FRAMES[frame]
    )
    times = (1000 * (START + 3600 * hours + AHEAD_S[scale])).astype("M8[ms]")
    return meta, list(zip(times, *position.km, *velocity.km_per_s, strict=True))


def kvn(*segments):
    lines = ["CCSDS_OEM_VERS = 2.0", "COMMENT 1 2 3"]
    for meta, states in segments:
        lines += ["META_START", *(f"{k} = {v}" for k, v in meta.items()), "META_STOP"]
        lines += [" ".join(map(str, state)) for state in states]
        lines += [
            "COVARIANCE_START",
            f"EPOCH = {states[0][0]}",
            "1.0",
            "2.0 3.0",
            "COVARIANCE_STOP",
        ]
    return "\n".join(lines)


def xml(meta, states):
    def tags(pairs):
        return "".join(f"<{name}>{value}</{name}>" for name, value in pairs)

    names = "EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"
    data = tags(("stateVector", tags(zip(names, state, strict=True))) for state in states)
    data += tags([("covarianceMatrix", tags([("EPOCH", states[0][0]), ("CX_X", 1)]))])
    body = tags([("segment", tags([("metadata", tags(meta.items())), ("data", data)]))])
    return f'<?xml version="1.0"?><oem id="CCSDS_OEM_VERS"><body>{body}</body></oem>'


@pytest.mark.parametrize(
    ("frame", "scale"),
    [*((f, "UTC") for f in FRAMES), *(("EME2000", s) for s in list(AHEAD_S)[1:])],
)
def test_an_oem_in_any_frame_and_time_scale_agrees_with_skyfield(tmp_path, frame, scale):
    for text in kvn(segment(frame, scale)), xml(*segment(frame, scale)):
        ephemeris = opened(tmp_path, text.replace("06-10T", "162T"), "2024-999A")
        assert agrees(ephemeris, 0.0005)
    (understood,) = ephemeris.understood
    assert (understood.timezone, understood.rows, understood.step_s) == (scale, 13, 3600)


def test_a_frame_may_be_frozen_at_an_epoch(tmp_path):
    meta, states = segment()
    rotation = true_of_date.rotation_at(SCALE.utc(2010))
    states = [(state[0], *rotation @ state[1:4], 0, 0, 0) for state in states]
    meta |= {"REF_FRAME": "TOD", "REF_FRAME_EPOCH": "2010-01-01T00:00:00"}
    assert agrees(opened(tmp_path, kvn((meta, states))))


def test_each_segment_serves_its_own_usable_time(tmp_path):
    meta, states = segment(hours=HOURS[:8], USEABLE_STOP_TIME="2024-06-10T06:00:00")
    ephemeris = opened(tmp_path, kvn(segment("TEME", hours=HOURS[6:]), (meta, states)))
    assert agrees(ephemeris)
    ephemeris = opened(tmp_path, kvn((meta, states), segment(hours=HOURS[9:])))
    assert "in a hole" in ephemeris.complaint(START + 6.5 * 3600, 0)
    with pytest.raises(InputError, match="outside the table"):
        ephemeris.track(Observer(*SPINO), np.array([START - 1]))


def test_the_real_oem_agrees_with_skyfield(real_data):
    path, site = real_data / "orbit" / "geo_60s.oem", (45, -60, 0)
    cells = path.read_text().split("2020-06-01T12:30:00.000000")[1].split()
    when = SCALE.utc(2020, 6, 1, 12, 30)
    offset_km = np.array(cells[:3], float) - wgs84.latlon(*site).at(when).position.km
    position = Geocentric(offset_km / 149597870.7, t=when, center=wgs84.latlon(*site))
    ours = read_ephemeris(path).track(Observer(*site), np.array([utc("2020-06-01 12:30")]))
    angles_deg = [each.degrees for each in position.altaz()[:2]]
    assert [*ours.elevation_deg, *ours.azimuth_deg] == pytest.approx(angles_deg, abs=0.002)


def horizons(site=SPINO, *, csv=False, air="a", scale="_(UT)_", ahead_s=0, ranged=True):
    elevation, azimuth, distance = seen(HOURS, site).altaz(*(10, 1010) * (air == "r"))
    head = "Target body name: Testbird (-177001)  {source: TLE}\nCenter body name: Earth (399)\n"
    head += f"Center geodetic : {site[1]}, {site[0]}, {site[2] / 1000} "
    head += "{E-lon(deg),Lat(deg),Alt(km)}\n"
    head += "Start time      : A.D. 2024-Jun-10 02:00:00.0000 UT+02:00\n" * (scale == "(ZONE)")
    names = f" Date_{scale}_HR:MN:SC.fff     R.A.___(ICRF)___DEC  Azi____({air}-app)___Elev"
    row = " 2024-Jun-10 {} *m  307.55513 -13.67123  {:10.6f} {:10.6f}" + "  {:.14f}" * ranged
    names += "             delta" * ranged
    if csv:
        names = f" Date_{scale}_HR:MN:SC.fff, , , Azi_({air}-app), Elev_({air}-app), delta,"
        row = " 2024-Jun-10 {},*, , {:.6f}, {:.6f}, {:.14f},"
    times = [str(t)[11:] for t in (1000 * (START + 3600 * HOURS + ahead_s)).astype("M8[ms]")]
    rows = map(row.format, times, azimuth.degrees, elevation.degrees, distance.au)
    return "\n".join([head + names, "*" * 40, "$$SOE", *rows, "$$EOE", "Column meaning:"])


HORIZONS = {
    "text": horizons(),
    "CSV": horizons(csv=True),
    "JSON": json.dumps({"result": horizons()}),
    "refracted": horizons(air="r"),
    "TT": horizons(scale="_(TT)_", ahead_s=69.184),
    "zone": horizons(scale="(ZONE)", ahead_s=7200),
    "from Rome": horizons(ROME),
    "from Rome, with no range": horizons(ROME, ranged=False),
}


@pytest.mark.parametrize("name", HORIZONS)
def test_a_horizons_table_gives_the_stations_own_airless_angles(tmp_path, name):
    ephemeris = opened(tmp_path, HORIZONS[name], "77001")
    assert agrees(ephemeris)
    assert ("459 km from" in "".join(notes_on(ephemeris, Observer(*SPINO)))) == ("Rome" in name)


OMM = {"EPOCH": "2024-06-10T00:00:00", "MEAN_MOTION": 1.0027, "ECCENTRICITY": 0.0002}
OMM |= {"INCLINATION": 3.05, "RA_OF_ASC_NODE": 90, "ARG_OF_PERICENTER": 80, "MEAN_ANOMALY": 105}
GPREDICT = "[Satellite]\nVERSION=1.1\nNAME=TESTBIRD\nNICKNAME=Ours\nTLE1={}\nTLE2={}\nSTATUS=0\n"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (GPREDICT.format(*elements()), "testbird"),
        (GPREDICT.format(*elements()) + GPREDICT.format(*elements("77002")), "77001"),
        ("\n".join(elements("A0123") + elements()), "100123"),
        ("\n".join(elements("Z9999") + elements()), "339999"),
        (json.dumps(OMM | {"NORAD_CAT_ID": 180123, "EPHEMERIS_TYPE": 0}), "J0123"),
        ("\n".join(elements(kind=4) + elements()), ""),
    ],
    ids=range(6),
)
def test_elements_in_their_variants(tmp_path, text, wanted):
    ephemeris = opened(tmp_path, text, wanted)
    assert agrees(ephemeris)
    assert [(each.kind, each.rows) for each in ephemeris.understood] == [("orbit", 1)]


IN_METRES = segment()[0], [(s[0], *1000 * np.array(s[1:])) for s in segment()[1]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("\n".join(elements(kind=4)), "SGP4-XP"),
        (json.dumps(OMM | {"EPHEMERIS_TYPE": 4}), "SGP4-XP"),
        (json.dumps(OMM | {"MEAN_ELEMENT_THEORY": "SGP4-XP"}), "SGP4-XP"),
        (kvn(segment(CENTER_NAME="MARS")), "CENTER_NAME is 'MARS'"),
        (kvn(segment(REF_FRAME="RTN")), "REF_FRAME is 'RTN'"),
        (kvn(segment(TIME_SYSTEM="MET")), "TIME_SYSTEM is 'MET'"),
        (kvn(IN_METRES), "no orbit in km"),
        (kvn(segment()).partition("COVAR")[0][:-60], "line 22: cannot read"),
        (kvn(segment(), segment(OBJECT_NAME="OTHER")), "2 satellites could be meant"),
        ("CCSDS_OPM_VERS = 2.0\nX = 42164", "no ephemeris"),
        (horizons().replace("Azi____(a-app)___Elev", "APmag"), "no azimuth and elevation"),
        (horizons().replace("Earth (399)", "Moon (301)"), "seen from 'Moon"),
        (horizons().replace("_(UT)_", "(ZONE)"), "zone that it does not name"),
    ],
    ids=range(13),
)
def test_what_cannot_serve_says_why(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        opened(tmp_path, text)


def test_a_lone_satellite_is_taken_from_a_person_but_not_by_the_unattended_station(tmp_path):
    (path := tmp_path / "orbit.txt").write_text("\n".join(elements()))
    profile = load_profile(None)
    assert (
        "77001, was taken, though the station's is 27499"
        in sight_of(profile, path).ephemeris.notes[0]
    )
    with pytest.raises(InputError, match="'27499' is not in this file, which holds only"):
        sight_of(profile, path, "27499")
    current = CurrentSight()
    sight = current.of(replace(profile, satellite=replace(profile.satellite, ephemeris=str(path))))
    assert not sight.ephemeris.moves
    assert "holds only satellite 77001" in current.problem
