import warnings

import numpy as np
import pandas as pd
import pytest
from itur.models import itu453, itu676, itu835, itu840

from processing.atmosphere.climate import Climate, ClimateClearAir, linate_tmr_k
from processing.atmosphere.clouds import cloud_layers_km, liquid_g_per_m3
from processing.atmosphere.column import (
    REFERENCE_ATMOSPHERES,
    Column,
    column_from_surface,
    standard_height_km,
    standard_pressure_hpa,
    thickness_km,
)
from processing.atmosphere.gases import gas_attenuation_db_per_km
from processing.atmosphere.path import Layers
from processing.atmosphere.surface import ccir_gases_db
from processing.atmosphere.water import (
    dew_point_k,
    liquid_attenuation,
    refractivity,
    saturation_hpa,
)
from processing.errors import InputError
from processing.geometry.link import Link
from tests.support import utc

STANDARD = Layers(column_from_surface(1013.25, 288.15, 10.0))


def test_the_validation_table_of_p676(real_data):
    table = pd.read_csv(
        real_data / "itu" / "ITURP676-13_gamma.csv", skiprows=[1], encoding="latin-1"
    )
    oxygen, vapour = gas_attenuation_db_per_km(table["f"], table["P"], table["T"], table["rho"])
    assert oxygen == pytest.approx(table["gamma0"], rel=1e-9)
    assert vapour == pytest.approx(table["gammaw"], rel=1e-9)


@pytest.mark.parametrize("air", [(1000, 303, 20), (400, 240, 0.5), (0.05, 220, 1e-5)])
def test_the_gases_are_iturs_on_the_lines_and_between_them_at_any_height(air):
    (hpa, kelvin, density), ghz = air, np.r_[np.geomspace(1, 1000, 30), 22.23508, 60.306056]
    oxygen, vapour = gas_attenuation_db_per_km(ghz, hpa, kelvin, density)
    assert oxygen / itu676.gamma0_exact(ghz, hpa, density, kelvin).value == pytest.approx(1)
    assert vapour / itu676.gammaw_exact(ghz, hpa, density, kelvin).value == pytest.approx(1)


def test_a_frequency_outside_the_model_is_refused_with_its_range():
    with pytest.raises(InputError, match=r"from 1 to 1000 GHz, not 0\.5"):
        gas_attenuation_db_per_km([20, 0.5], 1000, 288, 7)


def test_water():
    assert liquid_attenuation(19.701, 273.15) == pytest.approx(0.349, abs=5e-4)
    assert saturation_hpa([273.15, 293.15]) == pytest.approx([6.112, 23.39], rel=1e-3)
    assert dew_point_k(np.array([6.1121, 23.39])) == pytest.approx([273.15, 293.15], abs=0.01)


@pytest.mark.parametrize("celsius", [-20, 10, 35])
def test_water_is_iturs(celsius):
    kelvin, ghz = celsius + 273.15, np.array([10, 40, 300, 1000])
    per_gram = itu840.specific_attenuation_coefficients(ghz, celsius)
    assert liquid_attenuation(ghz, kelvin) == pytest.approx(per_gram)
    vapour_hpa = itu453.saturation_vapour_pressure(celsius, 0).value / 1.00072  # less its EF
    assert saturation_hpa(kelvin) == pytest.approx(vapour_hpa)
    assert dew_point_k(vapour_hpa) == pytest.approx(kelvin)
    moist_hpa = itu453.saturation_vapour_pressure(celsius, 950).value
    assert saturation_hpa(kelvin, 950) == pytest.approx(moist_hpa)
    assert dew_point_k(moist_hpa, 950) == pytest.approx(kelvin, abs=1e-3)
    index = itu453.radio_refractive_index(900, vapour_hpa, kelvin).value
    assert refractivity(900 + vapour_hpa, kelvin, vapour_hpa) == pytest.approx(1e6 * (index - 1))


def test_the_standard_atmosphere_is_that_of_p835():
    hpa = itu835.standard_pressure(5 * 6356.766 / (6356.766 - 5)).value  # at 5 geopotential km
    assert (standard_pressure_hpa(5), standard_height_km(hpa)) == pytest.approx((hpa, 5), rel=1e-4)
    column = column_from_surface(1013.25, 288.15, 1e-3)
    low = column.height_km < 50  # higher up is a thousandth of the air, and a coarser profile
    km, kelvin, hpa = column.height_km[low], column.temperature_k[low], column.pressure_hpa[low]
    assert km[-1] > 45
    assert kelvin == pytest.approx(itu835.standard_temperature(km).value, abs=1)
    assert hpa == pytest.approx(itu835.standard_pressure(km).value, rel=0.01)


def test_moist_air_is_thicker_as_its_molecules_are_lighter():
    hpa, grams_per_mole = np.array([1000, 900.0]), 0.97 * 28.9644 + 0.03 * 18.015
    scale_km = 8.31446 * 300 / (grams_per_mole * 9.80665)
    assert thickness_km(hpa, np.full(2, 300.0), 0.03 * hpa) == pytest.approx(
        [0, scale_km * np.log(10 / 9)], rel=1e-4
    )


def test_the_reference_refractivity_is_of_the_published_profile():
    km, kelvin = np.array([0, 3, 14]), np.array([288.15, 268.65, 216.65])
    vapour_hpa = 7.72 * np.exp(-km / 2.25) * kelvin / 216.7
    index = itu453.radio_refractive_index(
        1013.25 * np.exp(-km / 7.7) - vapour_hpa, vapour_hpa, kelvin
    )
    assert REFERENCE_ATMOSPHERES["Reference"].refractivity(km) == pytest.approx(
        1e6 * (index.value - 1)
    )


def test_a_cloud_begins_and_ends_where_the_humidity_crosses_salonens_critical_one():
    km, sigma, kelvin = np.arange(4.0), np.array([1, 0.9, 0.8, 0.7]), np.full(4, 280.0)
    critical = 1 - sigma * (1 - sigma) * (1 + 3**0.5 * (sigma - 0.5))
    humidity = critical + np.array([-0.03, 0.01, 0.04, -0.06])
    column = Column(km, 950 * sigma, kelvin, humidity * saturation_hpa(kelvin, 950 * sigma), 4)
    assert cloud_layers_km(column) == pytest.approx(np.array([[0.75, 2.4]]))


@pytest.mark.parametrize(("celsius", "grams"), [(5, 0.168), (-10, 0.14 * 0.6 / 2), (-21, 0)])
def test_a_cloud_1500_m_above_its_base_turns_to_ice_by_minus_twenty(celsius, grams):
    at = np.array([2.5]), np.array([273.15 + celsius])
    assert liquid_g_per_m3(*at, np.array([[1, 3]])) == pytest.approx([grams])


@pytest.mark.parametrize("elevation_deg", [10.01, 20, 37.55, 60])
def test_the_ray_follows_the_cosecant_law_above_ten_degrees(elevation_deg):
    flat_db = STANDARD.along(19.701, 90).total_db / np.sin(np.radians(elevation_deg))
    assert STANDARD.along(19.701, elevation_deg).total_db == pytest.approx(flat_db, rel=0.015)


def test_a_low_ray_agrees_with_itur():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer_db = itu676.gaseous_attenuation_slant_path(
            19.701, 2, 7.5, 1013.25, 288.15, mode="exact"
        )
    height_km = np.r_[np.arange(0, 20, 0.25), np.arange(20, 85)]
    kelvin = itu835.standard_temperature(height_km).value
    vapour_hpa = itu835.standard_water_vapour_density(height_km).value * kelvin / 216.7
    column = Column(height_km, itu835.standard_pressure(height_km).value, kelvin, vapour_hpa)
    assert Layers(column).along(19.701, 2).total_db == pytest.approx(peer_db.value, rel=0.015)


def test_an_isothermal_sky_radiates_at_its_temperature_and_delays_as_it_weighs():
    height_km = np.arange(0, 90.0)
    column = Column(height_km, 1000 * np.exp(-height_km / 7.32), np.full(90, 250.0), np.zeros(90))
    path = Layers(column).along(50, 90)
    passed = 10 ** (-path.total_db / 10)
    assert (path.tmr_k, path.tb_k) == pytest.approx((250, 2.73 * passed + 250 * (1 - passed)))
    assert path.delay_cm == pytest.approx(77.6 * 1000 / 250 * 7.32 / 10, rel=1e-3)


def test_a_saturated_layer_holds_salonens_liquid():
    height_km = np.array([0, 0.9999, 1, 2, 2.0001, 12])
    kelvin = np.full(6, 283.15)
    humidity = np.array([0.3, 0.3, 1, 1, 0.3, 0.3])
    column = Column(
        height_km, 1000 * np.exp(-height_km / 8), kelvin, humidity * saturation_hpa(kelvin), 6
    )
    layers, liquid_mm = Layers(column), 0.14 * 1.4 * (1 / 1.5) ** 1.4 / 2.4
    assert layers.clouds_km == pytest.approx(np.array([[1, 2]]), abs=1e-3)
    assert layers.liquid_mm == pytest.approx(liquid_mm, rel=2e-3)
    per_mm = liquid_attenuation(31.4, 283.15)
    assert layers.along(31.4, 90).cloud_db == pytest.approx(liquid_mm * per_mm, rel=2e-3)


def test_the_ccir_model_by_hand_and_beside_the_lines():
    oxygen_db, vapour_db = ccir_gases_db(20, 90, 288.15, 7.5)
    assert (oxygen_db, vapour_db) == pytest.approx((0.06219, 0.2105), rel=1e-3)
    assert oxygen_db + vapour_db == pytest.approx(STANDARD.along(20, 90).total_db, rel=0.15)


@pytest.mark.parametrize("f", [2, 22, 55])
def test_the_ccir_model_on_a_slant_path_in_warm_rain(f):
    oxygen = (7.19e-3 + 6.09 / (f**2 + 0.227) + 4.81 / ((f - 57) ** 2 + 1.5)) * f**2 / 1e3
    away = (f - np.array([22.2, 183.3, 325.4])) ** 2
    vapour = (0.05 + 0.0021 * 12 + np.sum([3.6, 10.6, 8.9] / np.add(away, [8.5, 9, 26.3]))) * f**2
    height_km = 2.1 * (1 + np.sum([3, 5, 2.5] / np.add(away, [5, 6, 4])))
    assert ccir_gases_db(f, 30, 298.15, 12, raining=True) == pytest.approx(
        (2 * 6 * oxygen * 0.9, 2 * height_km * vapour * 12e-4 * 0.94)
    )


@pytest.mark.parametrize(("liquid_mm", "held_mm"), [(0.2, 0.2), (0.9, 0.6)])
def test_the_published_tmr_in_cloud(liquid_mm, held_mm):
    theta_0 = 241.2 - 16 * (held_mm - 0.07) * np.log(0.12 - 0.9 * np.log(held_mm))
    theta_1 = 7.5349 - 3.3984 * held_mm
    assert linate_tmr_k(np.array([25.0]), liquid_mm) == pytest.approx(5 * theta_1 + theta_0)


def test_the_published_climate_comes_back_on_its_own_link_and_scales_to_another():
    climate, july = Climate.named("linate"), np.array([utc("2021-07-17 12:00")])
    assert ClimateClearAir.of(climate, Link(19.701, 37.55)).at(july) == pytest.approx(
        0.678, abs=0.003
    )
    zenith_db = ClimateClearAir.of(climate, Link(19.701, 90)).at(july)
    assert zenith_db == pytest.approx(0.678 * np.sin(np.radians(37.55)), abs=0.003)
    assert linate_tmr_k(np.array([16.0]), 0) == pytest.approx(277.066)
    assert linate_tmr_k(np.array([16.0]), 1.14) == linate_tmr_k(np.array([16.0]), 0.6)
