import io
import itertools
from functools import partial

import numpy as np
import pandas as pd
import pytest
from itur.models import itu1623
from scipy import constants, integrate, special, stats

from processing import prediction
from processing.errors import InputError
from processing.prediction import drops, noise, slant_path, terrestrial

close = partial(pytest.approx, rel=1e-6)


@pytest.fixture
def itu(real_data):
    def read(name):
        table = pd.read_csv(
            real_data / "itu" / f"ITURP{name}.csv", skiprows=[1], encoding="latin-1"
        )
        assert len(table) > 10
        return {column: table[column].to_numpy() for column in table}

    return read


def test_every_row_of_p838(itu):
    rows = itu("838-3_rain_specific_attenuation")
    k, alpha = prediction.rain_coefficients(rows["f"], rows["el"], rows["tau"])
    assert (k, alpha) == (close(rows["k"]), close(rows["alpha"]))
    assert prediction.rain_db_per_km(rows["R"], k, alpha) == close(rows["gamma_r"])
    assert prediction.rain_rate_mm_h(3 * rows["gamma_r"], 3, k, alpha) == close(rows["R"])


def test_every_row_of_p618_rain_and_scintillation(itu):
    rows = itu("618-14_A_rain")
    height_km = rows["hs"] + rows["Ls"] * np.sin(np.radians(rows["el"]))
    path = *(rows[name] for name in ("p", "f", "el", "tau", "R001")), height_km
    assert prediction.rain_attenuation_db(*path, rows["hs"], rows["lat"]) == close(rows["A_rain"])
    dish = (rows[name] for name in ("el", "D", "eta", "N_wet"))
    sigma_db = prediction.scintillation_sigma_db(np.minimum(rows["f"], 20), *dish)
    fade_db = prediction.scintillation_fade_db(rows["p"], sigma_db, extrapolate=True)
    assert fade_db == close(rows["A_scin"])


def test_every_row_of_p618_cross_polar(itu):
    rows = itu("618-14_A_xpd")
    inputs = (rows[name] for name in ("p", "Ap", "f", "el", "tau"))
    assert prediction.cross_polar_db(*inputs, extrapolate=True) == close(rows["XPD"])


@pytest.mark.parametrize("name", ["fade_duration_params", "number_of_fades"])
def test_every_row_of_p1623(itu, name):
    rows = itu(f"1623-1_{name}")
    fades = prediction.fade_durations(*(rows[key] for key in ("D", "A", "f", "el")))
    ours = {
        "P": fades.probability,
        "F": fades.time_share,
        "T": fades.time_share * rows["T_tot"],
        "N": fades.per_second_faded * rows["T_tot"],
    }
    for key in {"N", *ours.keys() & rows.keys()}:
        assert ours[key] == close(rows[key]), key


def test_the_slope_distribution_is_iturs_and_its_spread_that_of_a_differentiated_filter():
    *_, either_way, sigma = itu1623.fade_slope(slopes := np.array([0.01, 0.1, 0.5]), 10, 0.02, 10)
    assert prediction.slope_exceeded(slopes, sigma) == close(either_way)
    # Equation 18 tends to π √(2 fB) where the interval is short beside the filter.
    assert prediction.slope_sigma_db_per_s(10, 0.001, 2) == pytest.approx(
        0.1 * np.pi * 0.002**0.5, rel=1e-4
    )
    # Where 1/fB and 2Δt are both 50 s, its bracket is 50 s × 2^(1/b), and b is 2.3.
    assert prediction.slope_sigma_db_per_s(10, 0.02, 25) == close(
        0.1 * np.pi * (2 / (50 * 2 ** (1 / 2.3))) ** 0.5
    )


@pytest.mark.parametrize(("fade_db", "from_ghz", "to_ghz"), [(10, 19.701, 39.402), (25, 50, 12)])
def test_frequency_scaling_is_that_of_p618(fade_db, from_ghz, to_ghz):
    phi_1, phi_2 = (f**2 / (1 + f**2 / 10_000) for f in (from_ghz, to_ghz))
    h = 0.00112 * (phi_2 / phi_1) ** 0.5 * (phi_1 * fade_db) ** 0.55
    assert prediction.scaled_attenuation_db(fade_db, from_ghz, to_ghz) == close(
        fade_db * (phi_2 / phi_1) ** (1 - h)
    )


def test_cloud_adds_to_rain_then_scintillation_in_quadrature_and_then_the_gases():
    total_db = prediction.total_attenuation_db(0.5, cloud_db=1, rain_db=11, scintillation_db=5)
    assert total_db == close(0.5 + 13)


def test_the_worst_month_is_turned_into_the_year_by_p841():
    yearly = np.array([0.001, 0.01, 0.1, 1])
    # The recommendation gives the relation both ways, each rounded to two or three figures.
    assert slant_path.yearly_percent(2.85 * yearly**0.87) == pytest.approx(yearly, rel=0.005)


P837_ZONES = """
        A   B   C   D   E   F   G   H   J   K   L   M   N   P   Q
1     0.1 0.5 0.7 2.1 0.6 1.7   3   2   8 1.5   2   4   5  12  24
0.3   0.8   2 2.8 4.5 2.4 4.5   7   4  13 4.2   7  11  15  34  49
0.1     2   3   5   8   6   8  12  10  20  12  15  22  35  65  72
0.03    5   6   9  13  12  15  20  18  28  23  33  40  65 105  96
0.01    8  12  15  19  22  28  30  32  35  42  60  63  95 145 115
0.003  14  21  26  29  41  54  45  55  45  70 105  95 140 200 142
0.001  22  32  42  42  70  78  65  83  55 100 150 120 180 250 170
"""


def test_the_zones_are_the_table_of_p837_and_between_its_rows_a_power_law():
    for zone, rates in pd.read_csv(io.StringIO(P837_ZONES), sep=r"\s+").items():
        assert prediction.zone_rate_mm_h(zone, rates.index) == close(rates.to_numpy()), zone
    assert prediction.zone_rate_mm_h("K", (0.01 * 0.03) ** 0.5) == close((42 * 23) ** 0.5)


@pytest.mark.parametrize("frequency_ghz", [1, 19.7, 94, 1000])
def test_mie_against_miepython(frequency_ghz):
    import miepython

    index = drops.water_index(frequency_ghz, 10)
    size = np.geomspace(0.11, max(1, np.pi * 8 * frequency_ghz / 300), 25)  # under 0.1 it estimates
    theirs = miepython.efficiencies_mx(index.conjugate(), size)
    extinction, scattering = prediction.mie_efficiencies(index, size)
    assert (extinction, scattering) == (close(theirs[0]), close(theirs[1]))


def test_a_small_drop_is_in_the_rayleigh_limit():
    index, size = 6.5 + 2.8j, 1e-3
    factor = (index**2 - 1) / (index**2 + 2)
    assert np.ravel(prediction.mie_efficiencies(index, size)) == pytest.approx(
        [4 * size * factor.imag, 8 / 3 * size**4 * abs(factor) ** 2], rel=1e-3
    )


def test_the_rayleigh_formula_is_the_limit_of_miepython_with_and_without_absorption():
    import miepython

    for index in (6.5 + 2.8j, 1.33 + 0j):
        theirs = miepython.efficiencies_mx(index.conjugate(), 1e-3)[0]
        assert drops.rayleigh_efficiency(index, 1e-3) / theirs == pytest.approx(1, rel=1e-3)


def test_the_distributions_of_drops_are_the_published_ones():
    sizes_mm = drops.DIAMETERS_MM
    assert drops.lognormal(350, 1.4, 0.35) == close(350 * stats.lognorm.pdf(sizes_mm, 0.35, 0, 1.4))
    assert drops.gamma(3.5**3 / 2, 2, 3.5) == close(stats.gamma.pdf(sizes_mm, 3, 0, 1 / 3.5))
    published = {
        "marshall-palmer": (8000, 4.1),
        "joss-thunderstorm": (1400, 3),
        "joss-drizzle": (30000, 5.7),
    }
    for name, (n0, a) in published.items():
        assert drops.exponential(name, 25) == close(n0 * np.exp(-a * sizes_mm / 25**0.21))


def test_drops_give_the_integrals_of_their_flux_and_their_extinction():
    import miepython

    sizes_mm = np.linspace(0.3, 6, 101)
    count, ours = 350 * stats.lognorm.pdf(sizes_mm, 0.3, 0, 1.4), drops.lognormal(350, 1.4, 0.3)
    speed_m_s = 9.65 - 10.3 * np.exp(-0.6 * sizes_mm)
    depth_m_s = integrate.simpson(count * np.pi / 6 * (sizes_mm / 1e3) ** 3 * speed_m_s, x=sizes_mm)
    assert drops.implied_rate_mm_h(ours) == pytest.approx(3.6e6 * depth_m_s, rel=1e-3)
    size = np.pi * sizes_mm * 30e6 / constants.c
    efficiency = miepython.efficiencies_mx(drops.water_index(30, 20).conjugate(), size)[0]
    per_m = integrate.simpson(count * efficiency * np.pi / 4 * (sizes_mm / 1e3) ** 2, x=sizes_mm)
    assert drops.drops_db_per_km(ours, 30) == pytest.approx(1e4 * per_m / np.log(10), rel=1e-3)


def test_crane_is_the_closed_form_on_both_sides_of_the_cell():
    rate, k, alpha = 40.0, 0.0751, 1.099
    b, c, d = 2.3 * rate**-0.17, 0.026 - 0.03 * np.log(rate), 3.8 - 0.6 * np.log(rate)
    u = np.log(b * np.exp(c * d)) / d
    far = b**alpha * (np.exp(c * alpha * 9) - np.exp(c * alpha * d)) / (c * alpha)
    lengths_km = np.expm1(u * alpha * np.array([1, d])) / (u * alpha) + [0, far]
    assert prediction.crane_attenuation_db(rate, [1, 9], 60, k, alpha) == close(
        2 * k * rate**alpha * lengths_km
    )


def test_no_rain_or_a_station_above_it_gives_no_fade():
    for rate, altitude_km in ((0, 0.1), (30, 4)):
        fade_db = slant_path.rain_attenuation_db(0.1, 20, 35, 90, rate, 3, altitude_km, 45)
        assert fade_db == pytest.approx(0, abs=1e-6)


def test_input_out_of_range_is_refused_with_the_range():
    path = 19.7, 37, 90, 34, 3.3, 0.1, 45
    for percent in ([1, 20], np.nan):
        with pytest.raises(InputError, match=r"percentage must be from 0\.001 to 5 %"):
            prediction.rain_attenuation_db(percent, *path)
    assert prediction.rain_attenuation_db(20, *path, extrapolate=True) > 0


@pytest.mark.parametrize(
    ("model", "inputs", "refusal"),
    [
        (prediction.scintillation_fade_db, (0, 0.1), "percentage .* to 100 %, not 0"),
        (prediction.scintillation_fade_db, (101, 0.1), "percentage .* to 100 %, not 101"),
        (prediction.scaled_attenuation_db, (3, 20, -40), "frequency .* not -40"),
        (prediction.cross_polar_db, (0.1, 5, 20, 95, 45), "elevation must be from 0 to 90°"),
        (prediction.slope_sigma_db_per_s, (-3, 0.02, 10), "attenuation .* not -3"),
    ],
)
def test_extrapolation_stops_where_an_input_has_no_meaning(model, inputs, refusal):
    with pytest.raises(InputError, match=refusal):
        model(*inputs, extrapolate=True)


@pytest.mark.parametrize(
    ("site", "mhz", "c", "d"),
    [
        ("city", 195, 76.8, 27.7),
        ("city", 205, 44.3, 12.3),
        ("residential", 205, 72.5, 27.7),
        ("rural", 30, 67.2, 27.7),
        ("quiet-rural", 3, 53.6, 28.6),
    ],
)
def test_man_made_noise_follows_the_table_of_p372(site, mhz, c, d):
    assert noise.man_made_db(mhz, site) == close(c - d * np.log10(mhz))


def test_a_black_body_radiates_by_stefan_and_boltzmann_in_all():
    ghz = np.geomspace(1, 3e5, 2000)
    total = np.pi * integrate.simpson(noise.radiances(ghz, 290)[0], x=1e9 * ghz)
    assert total == close(constants.sigma * 290**4)


@pytest.mark.parametrize(("conductivity", "permittivity"), [(0.01, 4), (0.001, 15)])
def test_the_ground_wave_is_near_sommerfelds_own_function(conductivity, permittivity):
    distance_km, metres = np.geomspace(0.1, 1000, 30), constants.c / 1e6
    x = 60 * metres * conductivity
    b = np.arctan((permittivity + 1) / x)
    p = np.pi * 1000 * distance_km / (metres * x) * np.cos(b)
    ours = terrestrial.sommerfeld_factor(1, distance_km, conductivity, permittivity)
    nortons = (2 + 0.3 * p) / (2 + p + 0.6 * p**2) - (p / 2) ** 0.5 * np.exp(-0.625 * p) * np.sin(b)
    root = np.sqrt(p * np.exp(1j * b))
    assert ours == close(nortons)
    assert ours == pytest.approx(abs(1 + 1j * np.pi**0.5 * root * special.wofz(root)), abs=0.08)


def test_each_band_is_named_from_its_lower_edge_to_its_upper():
    for decade, name in enumerate(["VLF", "LF", "MF", "HF", "VHF", "UHF", "SHF", "EHF", "THF"]):
        for mhz in (0.00301 * 10**decade, 0.0299 * 10**decade):
            assert terrestrial.band_name(mhz).split(",")[0] == name
    edges_ghz = itertools.pairwise([1, 2, 4, 8, 12, 18, 27, 40, 75, 110])
    for letter, (low, high) in zip(
        ["L", "S", "C", "X", "Ku", "K", "Ka", "V", "W"], edges_ghz, strict=True
    ):
        for mhz in (1001 * low, 999 * high):
            assert terrestrial.band_name(mhz).endswith(f", {letter} band")
    assert (terrestrial.band_name(999), terrestrial.band_name(110_100)) == ("UHF", "EHF")
