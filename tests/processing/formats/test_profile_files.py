"""Soundings as tables, sonde netCDF and a model's pressure levels."""

import gzip
import json

import netCDF4
import numpy as np
import pytest

from processing.atmosphere.ascents import Ascent
from processing.errors import InputError, Question
from processing.formats.soundings.reader import read_soundings
from processing.formats.text.options import ReadOptions
from processing.geometry.link import Link
from processing.geometry.look_angles import Observer
from tests.support import utc

HPA = np.array([1004, 925, 850, 700, 500, 300, 200, 100.0])
METRES = np.array([80, 775, 1485, 3080, 5720, 9370, 12000, 16400.0])
CELSIUS = np.array([18, 14, 10, 0, -17, -44, -56, -57.0])
PERCENT = np.array([70, 67, 58, 47, 31, 28, 16, 4.0])
VAPOUR_HPA = PERCENT / 100 * 6.112 * np.exp(17.67 * CELSIUS / (CELSIUS + 243.5))  # Bolton, 1980
Q = 0.622 * VAPOUR_HPA / (HPA - 0.378 * VAPOUR_HPA)
DEW_C = 243.5 / (17.67 / np.log(VAPOUR_HPA / 6.112) - 1)
KELVIN, VAPOUR_MM, NOON = CELSIUS + 273.15, 20.7, utc("2024-06-10 12:00")
SITE = Observer(45.4, -9.4, 80)


def ascents(path, site=SITE, **options):
    soundings, problems = read_soundings(path, options=ReadOptions(**options), site=site)
    return [Ascent.of(each, Link(19.701, 37.7)) for each in soundings], " ".join(map(str, problems))


def written(tmp_path, text):
    (tmp_path / "ascent.txt").write_text(text, "utf-8")
    return tmp_path / "ascent.txt"


def table(header, *columns, form="{:g}", mark=","):
    rows = (mark.join(map(form.format, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows, ""])


PLAIN = "pressure,height,temperature,relative_humidity"
USUAL = HPA, METRES, CELSIUS, PERCENT
FALLEN = [np.r_[each, each[-2::-1]] for each in USUAL[:3]]
TABLES = {
    "fraction": table(PLAIN, HPA, METRES, CELSIUS, PERCENT / 100),
    "fraction called percent": table("p,z,T,RH (%)", HPA, METRES, CELSIUS, PERCENT / 100),
    "SI, unstated": table(PLAIN, 100 * HPA, METRES, KELVIN, PERCENT),
    "kPa and km": table(PLAIN, HPA / 10, METRES / 1000, CELSIUS, PERCENT),
    "wrongly stated": table("p_hPa,alt_m,T_C,rh", 100 * HPA, METRES / 1e3, KELVIN, PERCENT),
    "°F and ft": table(
        "P [mb],Alt [ft],Temp [°F],RH", HPA, METRES / 0.3048, CELSIUS * 1.8 + 32, PERCENT
    ),
    "dew point in K": table("pres,tdry,dp", HPA, KELVIN, DEW_C + 273.15),
    "depression": table("pres,temp,dew point depression", HPA, CELSIUS, CELSIUS - DEW_C),
    "g/kg": table("pres,temp,specific humidity", HPA, CELSIUS, 1000 * Q),
    "mixing ratio": table("pres,temp,r (g/kg)", HPA, CELSIUS, 1000 * Q / (1 - Q)),
    "top down": table("pressure_level,z,t,q", *(c[::-1] for c in (HPA, 9.81 * METRES, KELVIN, Q))),
    "with its descent": table(PLAIN, *FALLEN, np.r_[PERCENT, np.full(7, 99)]).replace(
        "925,775,14,99", "930,730,14,99"
    ),
    "names of two words": table(
        "Pressure and temperature by RS41\n  Wind dir         P      Temp        RH",
        *(METRES, HPA, CELSIUS, PERCENT),
        form="{:10g}",
        mark="",
    ),
    "Wyoming's names": table(
        "PRES HGHT TEMP DWPT RELH", HPA, METRES, KELVIN, DEW_C + 273.15, PERCENT, mark=" "
    ),
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_a_table_gives_the_same_vapour_in_any_units(tmp_path, text):
    ((ascent,), _) = ascents(written(tmp_path, text))
    assert ascent.vapour_mm == pytest.approx(VAPOUR_MM, abs=0.1)


def test_a_unit_that_was_found_from_the_values_is_told(tmp_path):
    (ascent,), said = ascents(written(tmp_path, TABLES["fraction called percent"] + "9,x,1,1\n"))
    (understood,) = ascent.sounding.understood
    assert "RH (%) was read as fraction, not as %" in said
    assert [(c.role, c.column, c.unit) for c in understood.columns[-2:]] == [
        ("temperature", "T", "°C"),
        ("humidity", "RH (%)", "fraction"),
    ]
    assert (understood.kind, understood.rows, understood.skipped_lines) == ("soundings", 1, 1)


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ((HPA, METRES, 10 * CELSIUS, PERCENT), "-570 to 180, which is no temperature"),
        ((HPA, METRES, CELSIUS, 10 * PERCENT), "has no humidity"),
        (
            (
                HPA.repeat(2),
                METRES.repeat(2),
                np.add.outer(CELSIUS, [0, 1]).ravel(),
                PERCENT.repeat(2),
            ),
            "several places",
        ),
        ((10 * HPA, METRES, CELSIUS, PERCENT), "above any ground"),
        ((HPA, METRES * np.nan, 1.8 * CELSIUS + 32, PERCENT), "°F"),
    ],
    ids=range(5),
)
def test_absurd_values_give_no_number(tmp_path, columns, said):
    with pytest.raises(InputError, match=said):
        ascents(written(tmp_path, table(PLAIN, *columns)))


def vaisala(release):
    header = f"Station name\tField\n{release}\nSurface pressure\t1004 hPa\n\n"
    header += "Elapsed time HeightMSL P Temp RH\ns m hPa °C %"
    return table(header, METRES / 5, METRES, HPA, CELSIUS, PERCENT, mark=" ")


@pytest.mark.parametrize(
    ("launch", "filed"), [("11:05", "12:00"), ("23:15", "24:00"), ("13:10", "13:10")]
)
def test_a_vaisala_table_is_timed_by_its_release(tmp_path, launch, filed):
    text = vaisala(f"Balloon release date and time\t2024-06-10T{launch}:20")
    ((ascent,), _), (hour, minute) = ascents(written(tmp_path, text)), map(int, filed.split(":"))
    assert ascent.sounding.time_s == NOON + 3600 * (hour - 12) + 60 * minute
    assert ascent.vapour_mm == pytest.approx(VAPOUR_MM, abs=0.1)


def test_an_ambiguous_release_date_is_asked_about(tmp_path):
    path = written(
        tmp_path, vaisala("Balloon release date\t10/06/24\nBalloon release time\t11:05:00")
    )
    with pytest.raises(Question, match="`date_order"):
        ascents(path)
    assert ascents(path, date_order="dmy")[0][0].sounding.time_s == NOON


def test_profiles_whose_rows_take_turns_are_told_apart(tmp_path):
    times = ["2024-06-10 12:00", "2024-06-10 13:00"] * 8
    columns = HPA.repeat(2), KELVIN.repeat(2), np.outer(Q, [1, 0.5]).ravel()
    found, _ = ascents(written(tmp_path, table("valid_time,p,t,q", times, *columns, form="{}")))
    assert [a.vapour_mm for a in found] == pytest.approx([VAPOUR_MM, VAPOUR_MM / 2], abs=0.1)
    assert [a.sounding.time_s for a in found] == [NOON, NOON + 3600]


def test_igra_derived_parameters_are_read_by_their_vapour_pressure(tmp_path):
    none, heading = (
        np.full(8, -99999),
        "#XXM00099999 2024 06 10 12 1105    8   2070" + "-99999" * 19,
    )
    columns = [100 * HPA, none, METRES, 10 * KELVIN, *[none] * 5, 1000 * VAPOUR_HPA, *[none] * 9]
    ((ascent,), _) = ascents(written(tmp_path, table(heading, *columns, form="{:7.0f}", mark=" ")))
    assert ascent.vapour_mm == pytest.approx(VAPOUR_MM, abs=0.1)
    assert "derived" in ascent.sounding.understood[0].format
    columns[9] = none
    with pytest.raises(InputError, match="derived parameters has no humidity"):
        ascents(written(tmp_path, table(heading, *columns, form="{:7.0f}", mark=" ")))


def netcdf(path, variables, form="NETCDF4", packed=()):
    """Each variable is its dimensions, its values and its unit."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        for name, (dims, values, unit) in variables.items():
            for dim, size in zip(dims.split(), np.shape(values), strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
            kind, fill = ("i2", -32767) if name in packed else ("f8", None)
            own = file.createVariable(name, kind, dims.split(), fill_value=fill)
            own.units = unit
            if name in packed:
                own.add_offset, own.scale_factor = np.nanmin(values), np.nanmax(values) / 32000
            own[...] = np.ma.array(np.nan_to_num(values), mask=np.isnan(values))
    return path


SINCE = "seconds since 2024-06-10T11:05:00.000Z"
SONDES = {
    "ARM": {
        "pres": (HPA, "hPa"),
        "tdry": (CELSIUS, "C"),
        "rh": (PERCENT, "%"),
        "alt": (METRES, "m"),
    },
    "GRUAN": {
        "press": (HPA, "hPa"),
        "temp": (KELVIN, "K"),
        "rh": (PERCENT / 100, "1"),
        "u": (HPA, "m s-1"),
    },
    "CF": {"air_pressure": (100 * HPA, "Pa"), "ta": (KELVIN, "K"), "dp": (DEW_C + 273.15, "K")},
}


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize("name", SONDES)
def test_a_sonde_in_netcdf(tmp_path, name, form):
    drift = {"time": (METRES / 5, SINCE), "lat": (METRES / 1e4, ""), "lon": (METRES / 1e4, "")}
    variables = {key: ("time", *own) for key, own in (SONDES[name] | drift).items()}
    path = netcdf(tmp_path / "sonde.nc", variables, form)
    (tmp_path / "sonde.nc.gz").write_bytes(gzip.compress(path.read_bytes()))
    found, said = ascents(tmp_path)
    assert [a.vapour_mm for a in found] == pytest.approx([VAPOUR_MM] * 2, abs=0.1)
    assert found[0].sounding.time_s == NOON
    assert "outside" not in said


def test_several_sondes_in_one_file(tmp_path):
    variables = {k: ("sounding level", [v, v], unit) for k, (v, unit) in SONDES["CF"].items()}
    variables["launch_time"] = "sounding", [0, 43200], SINCE
    found, _ = ascents(netcdf(tmp_path / "sondes.nc", variables))
    assert [a.sounding.time_s for a in found] == [NOON, NOON + 43200]


def era5(time="valid_time", level="pressure_level", extra=None, **changes):
    """Only the point nearest SITE has all of the vapour, and only at the first time."""
    share = np.full((2, 1, 3, 3), 0.5)
    share[0, 0, 1, 2] = 1
    fields = {"t": (KELVIN, "K"), "q": (Q, "kg kg**-1"), "z": (9.80665 * METRES, "m**2 s**-2")}
    variables = {
        time: (time, [0, 1], "hours since 2024-06-10 12:00:00.0"),
        level: (level, HPA[::-1], "millibars"),
        "latitude": ("latitude", [45.75, 45.5, 45.25], "degrees_north"),
        "longitude": ("longitude", [350, 350.25, 350.5], "degrees_east"),
    }
    for name, (values, unit) in fields.items():
        cube = values[::-1, None, None] * (share if name == "q" else np.ones_like(share))
        variables[name] = f"{time} {level} latitude longitude", cube, unit
        if extra:
            both = np.stack([cube, cube], 1)
            both[[0, 1], [1, 0]] = np.nan if extra == "expver" else both[[0, 1], [1, 0]]
            variables[name] = f"{time} {extra} {level} latitude longitude", both, unit
    return {name: own for name, own in (variables | changes).items() if own}


GRIDS = {
    "new": (era5(),),
    "old": (era5("time", "level"), "NETCDF3_64BIT_OFFSET", ("t", "q", "z")),
    "old, with ERA5T": (era5("time", "level", "expver"), "NETCDF3_64BIT_OFFSET", ("t", "q", "z")),
    "no geopotential": (era5(z=None),),
    "Pa": (era5(level="plev", plev=("plev", 100 * HPA[::-1], "Pa")),),
}


@pytest.mark.parametrize("arguments", GRIDS.values(), ids=GRIDS)
def test_era5_is_read_at_the_point_nearest_the_site(tmp_path, arguments):
    found, said = ascents(netcdf(tmp_path / "era5.nc", *arguments))
    assert [a.vapour_mm for a in found] == pytest.approx([VAPOUR_MM, VAPOUR_MM / 2], abs=0.1)
    assert [a.sounding.time_s for a in found] == [NOON, NOON + 3600]
    assert "45.5° N, 9.5° W was read, 14 km from the station" in said
    assert "outside" not in said
    assert found[0].sounding.understood == found[1].sounding.understood
    assert found[0].sounding.understood[0].step_s == 3600


def test_ecmwf_humidity_is_over_ice_where_it_is_cold(tmp_path):
    saturated = (era5()["q"][0], np.full((2, 8, 3, 3), 100), "%")
    sounding = ascents(netcdf(tmp_path / "era5.nc", era5(q=None, r=saturated)))[0][0].sounding
    at_300_hpa, at_850_hpa = (sounding.vapour_hpa[sounding.pressure_hpa == p] for p in (300, 850))
    assert [*at_300_hpa, *at_850_hpa] == pytest.approx([0.0810, 12.28], rel=0.005)  # WMO's tables


@pytest.mark.parametrize("changes", [{}, {"z": None}], ids=["z", "no z"])
@pytest.mark.parametrize(("altitude_m", "ground_hpa"), [(0, 1013.4), (1485, 850)])
def test_the_column_starts_at_the_sites_altitude(tmp_path, changes, altitude_m, ground_hpa):
    path = netcdf(tmp_path / "era5.nc", era5(**changes))
    ascent = ascents(path, Observer(45.4, -9.4, altitude_m))[0][0]
    assert ascent.sounding.pressure_hpa[0] == pytest.approx(ground_hpa, abs=3 if changes else 0.2)
    between_mm = np.trapezoid(Q[:3], HPA[:3]) if altitude_m else Q[0] * (ground_hpa - HPA[0])
    assert ascent.vapour_mm == pytest.approx(VAPOUR_MM + between_mm * 100 / 9.81, abs=0.3)


def test_another_point_is_selected_and_a_site_outside_is_warned_of(tmp_path):
    path = netcdf(tmp_path / "era5.nc", era5())
    found, _ = ascents(path, select={"latitude": 45.7, "longitude": -10})
    assert found[0].vapour_mm == pytest.approx(VAPOUR_MM / 2, abs=0.1)
    assert dict(found[0].sounding.understood[0].selected) == {
        "latitude": "45.75",
        "longitude": "350",
    }
    found, said = ascents(path, Observer(45.5, 9, 3000))
    assert found[0].vapour_mm == pytest.approx(VAPOUR_MM, abs=0.1)
    assert "outside this grid" in said
    assert "`station" in said


def test_a_span_of_times_before_1970_is_read_alone(tmp_path):
    days = "valid_time", [0, 1], "days since 1950-1-1"
    path, day_s = netcdf(tmp_path / "era5.nc", era5(valid_time=days)), -7304 * 86400
    (sounding,), _ = read_soundings(path, (day_s, 0), site=SITE)
    assert (sounding.when, sounding.vapour_hpa[1]) == (
        "1950-01-02 00:00",
        pytest.approx(VAPOUR_HPA[1] / 2, rel=0.01),
    )


@pytest.mark.parametrize(
    ("variables", "options", "said"),
    [
        (era5(extra="number"), {}, '`select="number=1"`'),
        (era5(), {"site": None}, '`select="latitude=45.75"`'),
        (era5(), {"select": "latitude=50"}, "no latitude '50'"),
        (era5(q=None), {}, "no humidity on its levels"),
        (era5(level="model_level", model_level=("model_level", range(8), "1")), {}, "own levels"),
        (era5(t=None), {}, "not a sounding"),
    ],
    ids=range(6),
)
def test_a_grid_asks_or_says_why_it_cannot_serve(tmp_path, variables, options, said):
    with pytest.raises(InputError, match=said):
        ascents(netcdf(tmp_path / "era5.nc", variables), **options)


def test_the_commands_take_the_stations_site_and_a_selection(tmp_path, fadewatch):
    path = netcdf(tmp_path / "era5.nc", era5())
    done = fadewatch("soundings", path, "--select", "latitude=45.75")
    assert "outside this grid" in done.stderr
    assert float(done.stdout.split()[1].split(",")[6]) == pytest.approx(VAPOUR_MM / 2, abs=0.1)
    (understood,) = json.loads(fadewatch("inspect", path, "--json").stdout)["understood"]
    assert (understood["kind"], understood["rows"]) == ("soundings", 2)


def test_the_real_arm_sonde_integrates_to_its_known_vapour(real_data):
    ((ascent,), said) = ascents(real_data / "profiles" / "arm_sonde_sgp.cdf")
    assert (ascent.vapour_mm, said) == (pytest.approx(8.63, abs=0.03), "")


def test_the_real_era5_and_vaisala_files_agree_with_their_own_integrals(real_data):
    path = real_data / "profiles" / "era5_pressure_levels.nc"
    with netCDF4.Dataset(path) as file:
        vapour_mm = np.trapezoid(file["q"][0, :, 1, 2], 100 * file["level"][:]) / 9.80665
    assert ascents(path, Observer(39.5, 16.1, 111))[0][0].vapour_mm == pytest.approx(
        vapour_mm, rel=0.01
    )
    path = real_data / "profiles" / "vaisala_edt.txt"
    hpa, dew_c = np.loadtxt(path, skiprows=30, usecols=(2, 4), encoding="latin-1").T
    q = 0.622 * 6.112 * np.exp(17.67 * dew_c / (dew_c + 243.5)) / hpa
    vapour_mm = -np.trapezoid(q, 100 * hpa) / 9.80665
    assert ascents(path)[0][0].vapour_mm == pytest.approx(vapour_mm, rel=0.01)


def test_every_real_ascent_says_how_its_file_was_understood(real_data):
    for sounding in read_soundings(real_data / "soundings")[0]:
        (understood,) = sounding.understood
        assert {"time", "pressure", "temperature"} < {each.role for each in understood.columns}
