"""Clear air from a GNSS receiver, and from a weather model's own cloud."""

import io
import json

import netCDF4
import numpy as np
import pandas as pd
import pytest

import fadewatch as fw
from processing.atmosphere.gnss import GnssVapour
from processing.errors import InputError, Question
from processing.formats.meteo.gnss import read_gnss
from processing.formats.meteo.reader import read_weather
from processing.formats.text.options import ReadOptions
from processing.geometry.look_angles import Observer
from tests.support import air, utc
from tests.support.air import SA46
from tests.support.campaigns import rms
from tests.support.sites import write_profile
from tests.support.studies import command

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HOME = Observer(45.0, 9.0, 100)
LINK = {"frequency_ghz": 19.701, "elevation_deg": 37.55}
HOURS = pd.date_range("2026-03-04", periods=49, freq="h", tz="UTC")


def earth_fixed_m(site):
    """On WGS84, by the textbook's formula."""
    north, east = np.radians([site.latitude_deg, site.longitude_deg])
    radius_m = 6378137 / np.sqrt(1 - 0.00669438 * np.sin(north) ** 2)
    outward_m = (radius_m + site.altitude_m) * np.cos(north)
    up_m = (radius_m * (1 - 0.00669438) + site.altitude_m) * np.sin(north)
    return outward_m * np.cos(east), outward_m * np.sin(east), up_m


def sinex(path, times, delays_mm, places, version="2.00", per_metre=1000):
    """`delays_mm` has a series for each site, and the deviation stands before it in version 2."""
    is_new = version == "2.00"
    names = {site: f"{site}00XYZ" if is_new else site for site in delays_mm}
    lines = [f"%=TRO {version} XYZ 26:064:00000 XYZ 26:063:00000 26:064:00000 P MIX"]
    lines += ["+TROP/DESCRIPTION", "*_________KEYWORD_____________ __VALUE(S)____"]
    if is_new:
        lines += [
            " TROPO PARAMETER NAMES  STDDEV TROTOT",
            f" TROPO PARAMETER UNITS 1 {per_metre:.0e}",
        ]
    else:
        lines += [" SOLUTION_FIELDS_1             TROTOT STDDEV"]
    block = "SITE/COORDINATES" if is_new else "TROP/STA_COORDINATES"
    lines += ["-TROP/DESCRIPTION", f"+{block}"]
    for site, place in places.items():
        xyz = " ".join(f"{metres:12.3f}" for metres in earth_fixed_m(place))
        lines.append(f" {names[site]}  A    1 P {xyz} IGS20  XYZ")
    lines += [f"-{block}", "+TROP/SOLUTION", "*SITE ____EPOCH___"]
    for site, series in delays_mm.items():
        for time, delay_mm in zip(times, np.broadcast_to(series, len(times)), strict=True):
            seconds = (time - time.normalize()).seconds
            epoch = f"{time:%Y:%j}:{seconds:05d}" if is_new else f"{time:%y:%j}:{seconds:05d}"
            cells = f"1.2 {delay_mm * per_metre / 1000:.4f}" if is_new else f"{delay_mm:.1f} 1.2"
            lines.append(f" {names[site]} {epoch} {cells}")
    path.write_text("\n".join([*lines, "-TROP/SOLUTION", "%=ENDTRO\n"]))
    return path


def table(path, times=HOURS, **columns):
    pd.DataFrame({"time": times, **columns}).to_csv(path, index=False)
    return path


@pytest.fixture
def suominet(real_data):
    return air.suominet(real_data)


def errors_mm(vapour, rows):
    own_mm = rows.set_index((rows["time"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds())["vapour"]
    errors = pd.Series(vapour.vapour_mm, vapour.time_s) - own_mm[own_mm >= 0]
    assert errors.notna().sum() > 0.99 * (own_mm >= 0).sum()
    return errors.dropna().to_numpy()


def test_a_real_year_of_delays_gives_the_networks_own_vapour(tmp_path, suominet):
    ground = {"pressure_hpa": suominet["pressure"], "temperature_c": suominet["celsius"]}
    path = table(tmp_path / "g.csv", suominet["time"], ztd_mm=suominet["delay"], **ground)
    assert rms(errors_mm(GnssVapour.of(read_gnss(path)[0], None, SA46), suominet)) < 0.4


@pytest.mark.parametrize("version", ["0.01", "2.00"])
def test_so_does_sinex_with_the_stations_weather(tmp_path, suominet, version):
    delays = {"SA46": suominet["delay"]}
    path = sinex(tmp_path / "g.tro", suominet["time"], delays, {"SA46": SA46}, version)
    ground = {"pressure": suominet["pressure"], "temperature_c": suominet["celsius"]}
    weather = table(tmp_path / "w.csv", suominet["time"], humidity=suominet["humidity"], **ground)
    vapour = GnssVapour.of(read_gnss(path)[0], read_weather(weather)[0], None)
    assert rms(errors_mm(vapour, suominet)) < 0.4


@pytest.mark.parametrize(
    ("columns", "vapour_mm"),
    [
        ({"vapour_mm": 20.0}, 20),
        ({"PWV (cm)": 2.0, "PWV error (cm)": 0.1}, 20),
        ({"IWV [kg m-2]": 20.0}, 20),
        ({"vapour_mm": [20, -9.9] * 24 + [20]}, 20),
        # 2400 mm less 2276.8 mm of dry air, times 0.157 at 15 °C.
        ({"ztd_mm": 2400, "pressure_hpa": 1000, "temperature_c": 15}, 19.5),
        ({"ZTD": 2.4, "pressure": 100_000, "temperature": 288.15}, 19.5),
    ],
)
def test_a_table_is_read_in_its_own_units(tmp_path, columns, vapour_mm):
    gnss = read_gnss(table(tmp_path / "g.csv", **columns))[0]
    assert GnssVapour.of(gnss, None, HOME).vapour_mm == pytest.approx(vapour_mm, abs=0.1)


def test_of_many_sites_the_nearest_is_read_or_the_one_that_is_named(tmp_path):
    places = {"FAR1": Observer(47, 9, 100), "HOME": Observer(45.05, 9, 140), "FAR2": SA46}
    delays = {"FAR1": 2300, "HOME": 2400, "FAR2": 2200}
    path = sinex(tmp_path / "g.tro", HOURS, delays, places, per_metre=1)
    gnss = read_gnss(path, site=HOME)[0]
    assert (gnss.time_s[1], gnss.delay_mm[1]) == (utc("2026-03-04 01:00"), pytest.approx(2400))
    assert (gnss.place.latitude_deg, gnss.place.altitude_m) == pytest.approx((45.05, 140), abs=0.01)
    named = read_gnss(path, ReadOptions(select="site=far1"), HOME)[0]
    assert named.delay_mm == pytest.approx(2300)
    for site in (None, Observer(0, 0, 0)):
        with pytest.raises(Question, match="site=FAR1"):
            read_gnss(path, site=site)


def test_files_of_two_sites_are_not_mixed(tmp_path):
    sinex(tmp_path / "a.tro", HOURS[:20], {"FAR1": 2300}, {"FAR1": Observer(45.5, 9, 100)})
    sinex(tmp_path / "b.tro", HOURS[20:], {"HOME": 2400}, {"HOME": HOME}, "0.01")
    assert read_gnss(tmp_path, site=HOME)[0].delay_mm.tolist() == [2400] * 29


def test_a_row_that_is_cut_short_is_named_and_left_out(tmp_path):
    path = sinex(tmp_path / "g.tro", HOURS, {"HOME": 2400}, {"HOME": HOME})
    path.write_text(path.read_text().partition("00.0000\n-TROP/SOLUTION")[0].removesuffix(" 24"))
    gnss, [problem] = read_gnss(path)
    assert (len(gnss.time_s), "too few cells" in str(problem)) == (48, True)


@pytest.mark.parametrize("stated_m", [None, 600])
def test_the_pressure_is_carried_up_to_an_antenna_on_a_hill(tmp_path, stated_m):
    """At 600 m the standard atmosphere has 943.2 hPa, and 20 mm of vapour have become 16."""
    hill = {} if stated_m else {"HILL": Observer(45.02, 9, 600)}
    path = sinex(tmp_path / "g.tro", HOURS, {"HILL": 2.2768 * 943.2 + 16 / 0.1565}, hill)
    weather = table(tmp_path / "w.csv", temperature_c=14.35, humidity=60, pressure=1001.3)
    vapour = GnssVapour.of(read_gnss(path)[0], read_weather(weather)[0], HOME, stated_m)
    assert vapour.vapour_mm == pytest.approx(20, abs=0.3)


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"ztd_mm": 2400}, "needs the pressure"),
        ({"ztd_mm": 2200, "pressure": 1015}, "not reduced to sea level"),
        ({"ztd_mm": 120, "pressure": 1000}, "no zenith total delay|cannot be"),
        ({"level": 20}, "no column is named vapour_mm or ztd_mm"),
    ],
)
def test_what_gives_no_vapour_is_refused(tmp_path, columns, said):
    with pytest.raises(InputError, match=said):
        GnssVapour.of(read_gnss(table(tmp_path / "g.csv", **columns))[0], None, HOME)


def test_gnss_ranks_above_surface_weather_and_says_so(tmp_path):
    minutes = pd.date_range(HOURS[0], HOURS[-1], freq="min", inclusive="left")
    log = table(tmp_path / "log.csv", minutes, level_db=-60 + 0.01 * (np.arange(2880) % 3))
    gnss = table(tmp_path / "g.csv", HOURS[:13], vapour_mm=30.13)
    weather = table(tmp_path / "w.csv", temperature_c=24, humidity=20, pressure=1003)
    profile = write_profile(tmp_path / "s.toml", "Home", (45, 9, 100))
    link = "--station", profile, "--elevation", 37.55
    command("process", log, "--out", tmp_path / "o", "--gnss", gnss, "--weather", weather, *link)
    clear_db = fw.read_results(tmp_path / "o")["clear_air_db"]
    # Linate's published August: 0.089 dB of oxygen and 0.584 of vapour, by a model 5 % higher.
    assert clear_db[300] == pytest.approx(0.089 + 0.584 / 1.05, abs=0.02)
    assert clear_db[2000] < 0.35
    summary = json.loads((tmp_path / "o" / "summary.json").read_text())
    assert summary["clear_air"].startswith("vapour from GNSS")
    assert "SINEX TRO" in command("inspect", sinex(tmp_path / "g.tro", HOURS, {"A": 2400}, {}))


def test_the_reference_follows_the_vapour_that_gnss_sees_under_a_long_fade(tmp_path):
    """Moist air comes with the rain. Without GNSS, its attenuation is counted as the rain's."""
    times = pd.date_range("2026-03-01", periods=6 * 1440, freq="min", tz="UTC")
    hours, random = np.arange(len(times)) / 60, np.random.default_rng(1)
    rain_db = np.where(abs(hours - 80) < 4, 3 + np.sin(hours * 9), 0)
    vapour_mm = 15 + 30 * np.exp(-(((hours - 80) / 2) ** 2)) + 4 * np.sin(hours / 5.3)
    level_db = -60 - rain_db - 0.0185 * vapour_mm + random.normal(0, 0.01, len(times))
    log = table(tmp_path / "log.csv", times, level_db=level_db)
    gnss = table(tmp_path / "g.csv", times[::5], vapour_mm=vapour_mm[::5])
    errors_db = [
        rms((fw.attenuation(log, **options)["excess_db"] - rain_db)[rain_db > 0])
        for options in ({"gnss": gnss, **LINK}, {})
    ]
    assert errors_db[0] < 0.05 < 0.2 < errors_db[1]


def test_era5s_own_cloud_water_is_used(real_data, tmp_path):
    path = real_data / "profiles" / "era5_pressure_levels.nc"
    with netCDF4.Dataset(path) as file:
        [level] = {"level", "pressure_level"} & set(file.variables)
        pascals, share = 100.0 * file[level][:], file["clwc"][0, :, 1, 1]
        point = [f"--select={name}={file[name][1]:g}" for name in ("latitude", "longitude")]
    own_mm = abs(np.trapezoid(share, pascals)) / 9.81
    [liquid_mm] = pd.read_csv(io.StringIO(command("soundings", path, *point)))["liquid_mm"][:1]
    assert own_mm > 0.1
    assert liquid_mm == pytest.approx(own_mm, rel=0.03)


def test_a_day_that_lacks_the_near_site_is_passed_over(tmp_path):
    far = {"FAR1": Observer(47, 9, 100), "FAR2": SA46}
    sinex(tmp_path / "a.tro", HOURS[:20], dict.fromkeys(far, 2300), far)
    sinex(tmp_path / "b.tro", HOURS[20:], {"HOME": 2400}, {"HOME": HOME})
    gnss, [problem] = read_gnss(tmp_path, site=HOME)
    assert gnss.delay_mm.tolist() == [2400] * 29
    assert "none is known to be within 100 km" in str(problem)


def test_vapour_that_may_be_in_centimetres_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match="may be in mm or in cm"):
        read_gnss(table(tmp_path / "g.csv", PWV=2.5))
    assert read_gnss(table(tmp_path / "g.csv", PWV=25))[0].vapour_mm[0] == 25
    assert read_gnss(table(tmp_path / "g.csv", pwv_mm=2.5))[0].vapour_mm[0] == 2.5


def test_weather_without_humidity_serves_a_delay_once_the_user_says_so(tmp_path):
    path = table(tmp_path / "w.csv", temperature_c=20, pressure_hpa=1005)
    with pytest.raises(Question, match="humidity=none"):
        read_weather(path)
    with pytest.raises(Question, match="is the temperature"):
        read_weather(path, ReadOptions(weather_column="humidity=temperature_c"))
    weather = read_weather(path, ReadOptions(weather_column="humidity=none"))[0]
    gnss = read_gnss(table(tmp_path / "g.csv", ztd_mm=2.2768 * 1005 + 20 / 0.159))[0]
    assert GnssVapour.of(gnss, weather, HOME, None).vapour_mm == pytest.approx(20, abs=0.5)
