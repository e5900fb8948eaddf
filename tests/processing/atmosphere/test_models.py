import warnings

import numpy as np
import pandas as pd
import pytest

from processing import InputError
from processing.atmosphere import Climate, Link, gas_attenuation_db_per_km
from processing.atmosphere.climate import ClimateClearAir, linate_tmr_k
from processing.atmosphere.column import Column, column_from_surface
from processing.atmosphere.path import Layers
from processing.atmosphere.surface import ccir_gases_db
from processing.atmosphere.water import dew_point_k, liquid_attenuation, saturation_hpa
from tests.support import utc

STANDARD = Layers(column_from_surface(1013.25, 288.15, 10.0))


def test_the_validation_table_of_p676(real_data):
    table = pd.read_csv(
        real_data / "itu" / "ITURP676-13_gamma.csv", skiprows=[1], encoding="latin-1"
    )
    oxygen, vapour = gas_attenuation_db_per_km(table["f"], table["P"], table["T"], table["rho"])
    assert oxygen == pytest.approx(table["gamma0"], rel=1e-9)
    assert vapour == pytest.approx(table["gammaw"], rel=1e-9)


def test_a_frequency_outside_the_model_is_refused_with_its_range():
    with pytest.raises(InputError, match=r"from 1 to 1000 GHz, not 0\.5"):
        gas_attenuation_db_per_km([20, 0.5], 1000, 288, 7)


def test_water():
    assert liquid_attenuation(19.701, 273.15) == pytest.approx(0.349, abs=5e-4)
    assert saturation_hpa([273.15, 293.15]) == pytest.approx([6.112, 23.39], rel=1e-3)
    assert dew_point_k(np.array([6.1121, 23.39])) == pytest.approx([273.15, 293.15], abs=0.01)


@pytest.mark.parametrize("elevation_deg", [10.01, 20, 37.55, 60])
def test_the_ray_follows_the_cosecant_law_above_ten_degrees(elevation_deg):
    flat_db = STANDARD.along(19.701, 90).total_db / np.sin(np.radians(elevation_deg))
    assert STANDARD.along(19.701, elevation_deg).total_db == pytest.approx(flat_db, rel=0.015)


def test_a_low_ray_agrees_with_itur():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from itur.models import itu676, itu835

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


def test_the_published_climate_comes_back_on_its_own_link_and_scales_to_another():
    climate, july = Climate.named("linate"), np.array([utc("2021-07-17 12:00")])
    assert ClimateClearAir(climate, Link(19.701, 37.55)).at(july) == pytest.approx(0.678, abs=0.003)
    zenith_db = ClimateClearAir(climate, Link(19.701, 90)).at(july)
    assert zenith_db == pytest.approx(0.678 * np.sin(np.radians(37.55)), abs=0.003)
    assert linate_tmr_k(np.array([16.0]), 0) == pytest.approx(277.066)
    assert linate_tmr_k(np.array([16.0]), 1.14) == linate_tmr_k(np.array([16.0]), 0.6)
