import struct

import numpy as np
import pytest
from itur.models import itu676

from processing.atmosphere.ascent import to_column
from processing.atmosphere.ascents import Ascent, compute_ascents
from processing.atmosphere.climate import Climate
from processing.atmosphere.coefficients import SoundingModel
from processing.atmosphere.retrieval import retrieve
from processing.atmosphere.sources import Sources
from processing.atmosphere.surface import MODELS, surface_gases_db
from processing.errors import InputError
from processing.formats.meteo.reader import read_radiometer, read_weather
from processing.formats.meteo.weather import Weather
from processing.formats.soundings.reader import read_soundings
from processing.geometry.link import Link
from tests.support import utc
from tests.support.air import HATPRO, PROFILER, by_pyrtlib, hatpro_own, made_up_page, profiler_own
from tests.support.campaigns import rms

LINK = Link(19.701, 37.55)
NOON = utc("2022-05-16 12:00")


def written(tmp_path, content, name="file.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return [tmp_path / name]


@pytest.mark.parametrize("name", ["", "C00-V859_190803.BRT"])
def test_the_payerne_day_with_its_weather_and_without(real_data, name):
    brightness, problems = read_radiometer([real_data / HATPRO / name])
    retrieval = retrieve(brightness, LINK, altitude_m=490)
    time_s, vapour_mm, liquid_mm = hatpro_own(real_data)
    assert (problems, list(retrieval.time_s)) == ([], list(time_s))
    assert rms(retrieval.vapour_mm - vapour_mm) < 0.8
    assert rms(retrieval.liquid_mm - liquid_mm) < 0.05
    assert (brightness.weather is None) == bool(name)


def test_the_lindenberg_day_avoids_its_faulty_channel(real_data):
    brightness, problems = read_radiometer([real_data / PROFILER])
    retrieval, (time_s, _, liquid_mm) = retrieve(brightness, LINK), profiler_own(real_data)
    assert (problems, len(retrieval.time_s)) == ([], 826)
    assert retrieval.time_s[0] == utc("2021-01-31 00:05:02")
    assert brightness.weather.pressure_hpa[0] == 989.5
    assert "23.834 and 30 GHz" in retrieval.source
    assert rms(np.interp(time_s, retrieval.time_s, retrieval.liquid_mm) - liquid_mm) < 0.05


@pytest.fixture(scope="module")
def vienna(real_data):
    soundings = read_soundings([real_data / "soundings" / "igra2" / "AUM00011035-data.txt.gz"])[0]
    return [a for a in compute_ascents(soundings, LINK)[0] if "rain" not in a.flags]


def test_coefficients_from_half_the_ascents_retrieve_the_other_half(vienna, tmp_path):
    held_out = vienna[1::3]
    rows = [
        f"{a.sounding.time_s},"
        + ",".join(f"{Ascent.of(a.sounding, Link(f, 40)).path.tb_k}" for f in (23.8, 31.4))
        + ",40\n"
        for a in held_out
    ]
    brightness = read_radiometer(written(tmp_path, "time,tb_23.8,tb_31.4,el\n" + "".join(rows)))[0]
    retrieval = retrieve(brightness, LINK, soundings=[a.sounding for a in vienna[::3]])
    assert rms(retrieval.total_db - [a.path.total_db for a in held_out]) < 0.015
    assert rms(retrieval.vapour_mm - [a.vapour_mm for a in held_out]) < 0.6


def test_the_default_surface_model_is_the_one_closer_to_real_ascents(vienna):
    columns = [to_column(ascent.sounding)[0] for ascent in vienna]
    ground = (
        [getattr(c, n)[0] for c in columns]
        for n in ("temperature_k", "relative_humidity", "pressure_hpa")
    )
    weather = Weather(np.arange(len(columns)), *map(np.array, ground), np.zeros(len(columns), bool))
    gases_db = np.array([ascent.path.oxygen_db + ascent.path.vapour_db for ascent in vienna])
    errors_db = [rms(surface_gases_db(weather, LINK, model=model) - gases_db) for model in MODELS]
    assert errors_db[0] == min(errors_db) < 0.07


@pytest.fixture
def seasons(tmp_path):
    """Five cloudless ascents of a January, and five of a July."""
    pages = (
        made_up_page(f"12Z {day} {month} 2022", ground_c=ground_c, depression=12)
        for month, ground_c in (("Jan", 9), ("Jul", 21))
        for day in range(11, 16)
    )
    return read_soundings(written(tmp_path, "".join(pages), "year.txt"))[0]


def test_coefficients_fitted_to_ascents_are_those_of_the_season_or_else_of_them_all(seasons):
    time_s = np.array([utc(f"2023-{day}") for day in ("02-10", "06-15", "04-15")])
    fitted = SoundingModel(seasons, 1000).at(LINK, time_s, np.full(3, 288.0))
    winter, summer = (Ascent.of(seasons[n], LINK) for n in (0, 5))
    for row, ascents in enumerate([[winter], [summer], [winter, summer]]):
        mean = {
            n: np.mean([a.value(n) for a in ascents]) for n in ("vapour_mm", "total_db", "tmr_k")
        }
        assert fitted.total_db(mean["vapour_mm"], 0)[row] == pytest.approx(mean["total_db"])
        assert fitted.tmr_k[row] == pytest.approx(mean["tmr_k"])


def test_two_channels_retrieve_the_gases_of_the_sky_that_pyrtlib_sees(seasons, tmp_path):
    def tb_k(ghz):
        gases_db, tmr_k = by_pyrtlib(seasons[5], ghz, 40)
        return tmr_k - (tmr_k - 2.73) * 10 ** (-gases_db / 10)

    row = f"{seasons[5].time_s},{tb_k(23.8)},{tb_k(31.4)},293,40"  # 58 GHz reads the air overhead
    brightness = read_radiometer(written(tmp_path, f"time,23.8,31.4,58.0,el\n{row}\n"))[0]
    gases_db = by_pyrtlib(seasons[5], 19.701, 37.55)[0]
    for soundings in (seasons, ()):
        retrieval = retrieve(brightness, LINK, soundings=soundings, altitude_m=111)
        assert retrieval.total_db == pytest.approx([gases_db], rel=0.03)
        assert retrieval.liquid_mm == pytest.approx([0], abs=0.02)


def test_the_channels_nearest_the_usual_pair_are_used_unless_others_are_named(tmp_path):
    text = f"time,22.24,23.84,25.44,27.84,31.4\n{NOON},45,38,28,22,20\n"
    brightness = read_radiometer(written(tmp_path, text))[0]
    for named, said in {(): "23.84 and 31.4 GHz,", (22.2, 27.8): "22.24 and 27.84 GHz,"}.items():
        assert said in retrieve(brightness, LINK, channels_ghz=named).source


def test_a_cloud_in_the_ascents_is_retrieved_with_their_own_coefficient(tmp_path):
    soundings = read_soundings(written(tmp_path, made_up_page(depression=2.5)))[0]
    seen = [Ascent.of(soundings[0], Link(ghz, 30)) for ghz in (23.8, 31.4)]
    assert seen[0].liquid_mm > 0.3
    row = f"{NOON},{seen[0].path.tb_k},{seen[1].path.tb_k},30"
    brightness = read_radiometer(written(tmp_path, f"time,23.8,31.4,el\n{row}\n"))[0]
    retrieval = retrieve(brightness, LINK, soundings=soundings)
    found = np.r_[retrieval.vapour_mm, retrieval.liquid_mm]
    assert found == pytest.approx([seen[0].vapour_mm, seen[0].liquid_mm], rel=0.003)


def test_surface_weather_gives_the_gases_by_either_model():
    humidity = 7.5 / 12.83 / 1.0041  # of the g/m³ that saturate at 15 °C, enhanced in air
    weather = Weather(*(np.array([value]) for value in (NOON, 288.15, humidity, 1013.25, False)))
    by_hand_db = 0.06219 + 0.2105
    assert surface_gases_db(weather, Link(20, 90), model="ccir") == pytest.approx(
        by_hand_db, rel=0.003
    )
    # The same column of vapour: its scale height is 2.25 km here, and 2 km in ITU-Rpy.
    peer = itu676.gaseous_attenuation_slant_path(20, 90, 7.5 * 2.25 / 2, 1013, 288, mode="exact")
    assert surface_gases_db(weather, Link(20, 90)) == pytest.approx(peer.value, rel=0.03)


def test_one_channel_needs_weather_and_then_finds_the_cloud(tmp_path):
    sounding = read_soundings(written(tmp_path, made_up_page(depression=4.5)))[0][0]
    seen, wanted = Ascent.of(sounding, Link(31.4, 90)), Ascent.of(sounding, LINK)
    brightness = read_radiometer(written(tmp_path, f"time,Tb 31.4 GHz\n{NOON},{seen.path.tb_k}\n"))[
        0
    ]
    with pytest.raises(InputError, match="surface weather"):
        retrieve(brightness, LINK)
    weather = read_weather(
        written(tmp_path, f"time,temp,dewpoint,pressure\n{NOON},14.3,9.8,1000\n")
    )[0]
    retrieval = retrieve(brightness, LINK, weather)
    assert retrieval.total_db == pytest.approx(wanted.path.total_db, abs=0.05)
    assert retrieval.liquid_mm == pytest.approx(wanted.liquid_mm, abs=0.05)


def test_rain_saturation_and_holes_are_flagged_and_are_no_clear_air(tmp_path):
    rows = ["35,20,0", "35,20,1", "120,130,0", "290,291,0", ",20,0", "-999,20,0", "35,20,0"]
    text = "time,23.8,31.4,rain\n" + "".join(
        f"{NOON + 1800 * n},{row}\n" for n, row in enumerate(rows)
    )
    derived = Sources(LINK, brightness=read_radiometer(written(tmp_path, text))[0]).derive()
    flagged = {name: list(np.flatnonzero(flags)) for name, flags in derived.retrieval.flags.items()}
    assert (flagged["rain"], flagged["saturated"], flagged["no-data"]) == ([1, 2], [3], [4, 5])
    assert np.ptp(derived.clear_air.at(derived.retrieval.time_s)) == pytest.approx(0)


def packed_brt(count=2, clock=1):
    head = struct.pack("<4i6f", 666000, count, clock, 2, 23.84, 31.4, 0, 0, 300, 300)
    return head + b"".join(
        struct.pack("<iB2fi", 600_000_000 + n, n, 60, 35, 300018000) for n in (0, 1)
    )


def test_packed_angles_and_damaged_binary_files(tmp_path):
    brightness, _ = read_radiometer(written(tmp_path, packed_brt(), "a.BRT"))
    assert (list(brightness.elevation_deg), list(brightness.rain)) == ([30, 30], [False, True])
    assert brightness.time_s[0] == utc("2020-01-06 10:40")
    assert "cut short: 1 of 2" in str(
        read_radiometer(written(tmp_path, packed_brt()[:-3], "a.BRT"))[1][0]
    )
    for content, said in {
        packed_brt(clock=0): "local",
        packed_brt(1): "longer",
        packed_brt()[:18]: "header",
    }.items():
        with pytest.raises(InputError, match=said):
            read_radiometer(written(tmp_path, content, "a.BRT"))


@pytest.mark.parametrize(
    "text",
    [
        "time,temperature_c,rh_percent,pressure_hpa\n2022-05-16T12:00Z,20,50,1000\n",
        "Data;Ora;Temperatura (°C);Umidità (%);Pressione (kPa)\n16/05/2022;12:00;20,0;50;100,0\n",
        "time\tT (K)\tRH\tP (Pa)\n2022-05-16 14:00+02:00\t293.15\t0.5\t100000\n",
        "time,Temp (°F),Dew point (°F),Barometer (inHg)\n2022-05-16 12:00,68,48.7,29.53\n",
        "time,tempinf,tempf,humidityin,humidity,baromabsin\n2022-05-16 12:00,75,68,30,50,29.53\n",
        "time,inTemp,inHumidity,outTemp,outHumidity,p\n2022-05-16 12:00,24,30,20,50,1000\n",
        "time\tAir temperature\tRelative humidity\tPressure\n2022-05-16 12:00\t20\t50\t1000\n",
    ],
)
def test_weather_in_any_units(tmp_path, text):
    weather = read_weather(written(tmp_path, text))[0]
    reading = weather.time_s - NOON, weather.temperature_k, weather.humidity, weather.pressure_hpa
    assert np.concatenate(reading) == pytest.approx([0, 293.15, 0.5, 1000], rel=3e-3)


def test_each_source_speaks_where_the_better_ones_are_silent(tmp_path):
    soundings = read_soundings(written(tmp_path, made_up_page("12Z 16 May 2022")))[0]
    weather = read_weather(written(tmp_path, f"time,t,rh\n{NOON + 86400},20,50\n"))[0]
    sources = Sources(LINK, soundings, weather=weather, climate=Climate.named("linate"))
    clear_air = sources.derive().clear_air
    assert clear_air.names_at(NOON + 86400 * np.arange(3)) == ["soundings", "weather", "climate"]
    assert "not measured" in clear_air.source


def test_columns_that_could_be_misread_are_understood_or_refused(tmp_path):
    def read(names, cells):
        return read_radiometer(
            written(tmp_path, f"time,23.8,31.4,{names}\n{NOON},35,20,{cells}\n")
        )[0]

    assert read("zenith_angle", 60).elevation_deg == 30
    assert read("station_elevation", 490).elevation_deg == 90
    assert read("rain", "yes").rain
    with pytest.raises(InputError, match="rename angle"):
        read("angle", 30)
    with pytest.raises(InputError, match="temp1 and temp2 could both"):
        read_weather(written(tmp_path, f"time,temp1,temp2,rh\n{NOON},20,40,50\n"))
