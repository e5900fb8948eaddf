from functools import partial

import numpy as np
import pandas as pd
import pytest
from itur.models import itu1623

from processing import InputError, prediction
from processing.prediction import drops, slant_path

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
