"""A site's climate from the ITU's maps, and what is predicted from it."""

import io
import json
import math
import shutil
import sys
import zipfile
from dataclasses import replace

import itur
import numpy as np
import pandas as pd
import pytest
from itur.models import itu453, itu618, itu837, itu839
from scipy.optimize import least_squares

import fadewatch as fw
import resources
from processing.formats import itu_maps
from processing.prediction import average_year, site_diversity
from processing.prediction.site import station_path, with_maps
from station.settings.profile_file import load_profile, save_profile
from tests.support.sites import MAPS, SITES, write_profile
from tests.support.studies import command

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def path_of(profile):
    return station_path(with_maps(load_profile(profile).facts()))


def predicted(name, profile, *options):
    return json.loads(command("predict", name, "--station", profile, "--json", *options))


def examples(real_data, name):
    return pd.read_csv(real_data / "itu" / f"ITURP{name}.csv", skiprows=[1], encoding="latin-1")


@pytest.fixture
def no_package(monkeypatch):
    return lambda: monkeypatch.setitem(sys.modules, "itur", None)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", SITES)
def test_each_part_is_iturs_round_the_world(tmp_path, name):
    north, east, altitude_m = SITES[name]
    place = north, (east + 180) % 360 - 180
    path = path_of(write_profile(tmp_path / "s.toml", name))
    assert path.rain_height_km == pytest.approx(itu839.rain_height(*place).value, abs=1e-3)
    assert path.nwet == pytest.approx(
        itu453.map_wet_term_radio_refractivity(*place, 50).value, 1e-4
    )
    for percent in (0.003, 0.1, 1):
        theirs = itu837.rainfall_rate(*place, percent).value
        ours = average_year.rain_rate_exceeded_mm_h(path.maps, percent)
        assert ours == pytest.approx(theirs, rel=1e-3, abs=1e-3)
    for ghz, percent in ((19.701, 0.001), (39.402, 0.1), (12.5, 5), (22, 14), (50, 50)):

        def iturs(percent, ghz=ghz):
            return itur.atmospheric_attenuation_slant_path(
                *place,
                ghz,
                35.1,
                percent,
                1.2,
                altitude_m / 1000,
                eta=0.6,
                return_contributions=True,
            )

        gases, cloud = (part.value for part in iturs(max(percent, 5))[:2])
        rain, scintillation = (part.value for part in iturs(percent)[2:4])
        rain *= percent <= 5
        total = gases + math.hypot(rain + cloud, scintillation)
        ours = replace(path, frequency_ghz=ghz).total_db(np.array([percent]))
        expected = total, gases, cloud, rain, scintillation
        assert np.ravel([*ours.values()]) == pytest.approx(expected, rel=1e-3, abs=1e-4)


def test_the_itus_examples_of_vapour_cloud_and_gases(real_data):
    def climate(row, altitude_km):
        return itu_maps.look_up(MAPS, row.lat, row.lon, 1000 * altitude_km, (0.1, 0.2, 0.3, 0.5, 1))

    for _, rows in examples(real_data, "836-6_total_water_vapour_content_annual").groupby("lat"):
        own = climate(rows.iloc[0], rows.iloc[0].alt)
        ours = np.interp(np.log(rows.p), np.log(own.percents), own.vapour_mm)
        assert ours == pytest.approx(rows.V, rel=1e-4)
    for _, rows in examples(real_data, "840-8_cloud_attenuation").groupby("lat"):
        own = climate(rows.iloc[0], 0)
        ours = [average_year.cloud_db(own, r.p, r.f, r.el) for r in rows.itertuples()]
        assert ours == pytest.approx(rows.Ac.tolist(), rel=1e-4)
    for _, rows in examples(real_data, "618-13_A_total").groupby("lat"):
        own = climate(rows.iloc[0], rows.iloc[0].hs)
        ours = [average_year.gases_db(own, 1, r.f, r.el) for r in rows.itertuples()]
        assert ours == pytest.approx(rows.A_gas_1.tolist(), rel=1e-3)


def test_the_itus_examples_of_rain_rate_and_of_the_total(real_data, tmp_path):
    for (north, east), rows in examples(real_data, "837-7_rainfall_rate").groupby(["lat", "lon"]):
        own = itu_maps.look_up(MAPS, north, east, 0)
        ours = np.where(
            rows.p == 0.01,
            own.rain_rate_001_mm_h,
            average_year.rain_rate_exceeded_mm_h(own, rows.p),
        )
        assert ours == pytest.approx(rows.Rp, rel=1e-3, abs=1e-3)
    for _, rows in examples(real_data, "618-14_A_total").groupby(["lat", "f"]):
        r = rows.iloc[0]
        path = path_of(
            write_profile(tmp_path / "s.toml", place=(r.lat, r.lon, 1000 * r.hs), ghz=r.f)
        )
        path = replace(path, elevation_deg=r.el, tilt_deg=r.tau, diameter_m=r.D, efficiency=r.eta)

        # Their gases and cloud are from later maps, which itur lacks. One pair must fit all rows.
        def misfit_db(air_db, path=path, rows=rows):
            return path.total_db(rows.p.to_numpy(), *air_db)["total"] - rows.A_total

        assert abs(least_squares(misfit_db, [0.1, 0.1], bounds=(0, 2)).fun).max() < 0.01
        assert abs(misfit_db([])).max() < 1


def test_a_bare_profile_gets_the_whole_prediction_and_keeps_it(tmp_path, no_package):
    profile = write_profile(tmp_path / "graz.toml")
    profile.chmod(0o640)
    before, mode = profile.read_text("utf-8"), profile.stat().st_mode
    parts = predicted("total", profile, "--percent", 0.01)
    spec = {"gases_db": 0.718, "cloud_db": 0.362, "rain_db": 15.145}
    assert {key: parts[key] for key in spec} == pytest.approx(spec, abs=2e-3)
    assert profile.read_text("utf-8").startswith(before)
    assert ("P.837-7" in profile.read_text("utf-8"), profile.stat().st_mode) == (True, mode)
    no_package()
    assert predicted("total", profile, "--percent", 0.01) == parts
    assert predicted("total", profile, "--percent", 20, "--extrapolate")["rain_db"] == 0
    assert save_profile(load_profile(profile), tmp_path / "copy.toml").maps.nwet > 0
    profile.write_text(profile.read_text("utf-8").replace("47.07", "44.07", 1), "utf-8")
    said = command("predict", "total", "--station", profile, status=1)
    assert "--rate-001 is not known" in said
    assert "pip download --no-deps itur==0.4.0" in said


def test_a_typed_value_wins_and_a_copy_of_the_preset_inherits_nothing(tmp_path):
    typed = write_profile(tmp_path / "a.toml", more="[atmosphere]\nrain_rate_001_mm_h = 50\n")
    assert (path_of(typed).rate_001_mm_h, path_of(typed).rain_height_km > 3) == (50, True)
    text = resources.DEFAULT_STATION.read_text("utf-8").replace("45.4 ", "47.07 ", 1)
    text = text.replace("9.48333", "15.49", 1).replace("diameter_m = 5.0", "diameter_m = 1.2")
    (copy := tmp_path / "b.toml").write_text(text, "utf-8")
    wavelength_m = 0.299792458 / 19.701
    for path in map(path_of, (copy, write_profile(tmp_path / "c.toml"))):
        assert path.rate_001_mm_h == pytest.approx(33.39, abs=0.01)
        gain = 0.6 * (math.pi * 1.2 / wavelength_m) ** 2
        assert path.gain_db == pytest.approx(10 * math.log10(gain), abs=0.01)
        assert path.beamwidth_deg == pytest.approx(70 * wavelength_m / 1.2, abs=1e-3)
        assert math.isnan(path.merit_db_per_k)
    assert predicted("budget", copy)["cn0_dbhz"] is None
    assert "G/T" in command("predict", "sun", "--station", copy, status=1)
    built_in = station_path(load_profile().facts())
    assert (built_in.gain_db, built_in.maps) == (58.27, itu_maps.look_up(MAPS, 45.4, 9.48333, 83))


def test_a_years_fades_follow_from_the_sites_own_rain(tmp_path):
    profile = write_profile(tmp_path / "s.toml")
    said = predicted("duration", profile, "--attenuation", 5.291)
    assert said["percent"] == pytest.approx(0.1, rel=2e-3)
    assert said["seconds_a_year"] == pytest.approx(said["time_share"] * 31557.6, rel=2e-3)
    assert predicted("duration", profile, "--attenuation", 90)["fades_a_year"] is None
    assert fw.predict("duration", station=profile, percent=1)["percent"] == 1


def wheel(path, **changed):
    with zipfile.ZipFile(path, "w") as zipped:
        for name in itu_maps._FILES:
            content = changed.get(name.partition("/")[2][:-4], (MAPS / name).read_bytes())
            if content is not None:
                zipped.writestr(f"itur/data/{name}", content)
        zipped.writestr("../outside.txt", "not wanted")
    return path


def packed(array):
    np.savez_compressed(stream := io.BytesIO(), array)
    return stream.getvalue()


def test_the_maps_are_taken_from_a_wheel(tmp_path, no_package, home):
    no_package()
    profile = write_profile(tmp_path / "s.toml")
    assert "pip download" in command("maps", "--station", profile, status=1)
    assert "R0.01 33.39 mm/h" in command("maps", wheel(tmp_path / "a.whl"), "--station", profile)
    assert {path.suffix for path in home.rglob("*") if path.is_file()} == {".npz"}
    shutil.rmtree(home / "data")
    assert predicted("rain", profile)["attenuation_db"] == pytest.approx(15.145, abs=2e-3)


@pytest.mark.parametrize(
    ("changed", "said"),
    [
        ({"v7_r001": None}, "it has no itur/data/837/v7_r001.npz"),
        ({"v7_r001": b"junk"}, "v7_r001.npz: this map is damaged"),
        ({"v7_r001": bytes(17 << 20)}, "too large"),
        ({"v7_r001": packed(np.array([[print] * 9] * 9))}, "not a grid of numbers"),
        ({"v7_r001": packed(np.zeros((2000, 4000)))}, "does not cover the Earth"),
        ({"v7_r001": packed(np.full((19, 37), 1e9))}, "must be from 0 to 300"),
        ({"v6_lat": packed(np.zeros((9, 9)))}, "does not cover the Earth"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_wheel_is_refused_and_leaves_nothing(tmp_path, home, changed, said):
    assert said in command("maps", wheel(tmp_path / "a.whl", **changed), status=1)
    assert not [path for path in home.rglob("*") if path.is_file()]


def test_a_year_varies_as_p678_says():
    for percent in (0.01, 0.3, 2):
        p, lags = percent / 100, np.arange(-525959, 525960)
        c = np.exp(-0.0265 * np.abs(60.0 * lags) ** (0.286 - 0.0396 * np.log(p))).sum()
        expected = 100 * math.sqrt(p * (1 - p) * c / 525960 + (0.2 * p) ** 2)
        assert average_year.year_to_year_percent(np.array([percent]), 0.2) == pytest.approx(
            [expected]
        )


@pytest.mark.parametrize("east_deg", [15.55, 16.5])
def test_two_sites_fade_together_as_in_itur(tmp_path, east_deg):
    places = (47.07, 15.49, 360), (47.07, east_deg, 360)
    profiles = [write_profile(tmp_path / f"{n}.toml", place=own) for n, own in enumerate(places)]
    first, second = (load_profile(own).observer for own in profiles)
    for db in (2.0, 9.0):
        ours = site_diversity.outage_percent(
            np.array([db]), *map(path_of, profiles), first.distance_km(second)
        )
        theirs = itu618.site_diversity_rain_outage_probability(
            *places[0][:2], db, 35.1, *places[1][:2], db, 35.1, 19.701, 45, 0.36, 0.36
        )
        assert ours[1] == pytest.approx([theirs.value], rel=0.02)
