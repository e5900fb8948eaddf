"""The ITU-R models beside ITU-Rpy, on every branch. These need no validation tables."""

from functools import partial

import numpy as np
import pytest
from itur.models import itu453, itu618, itu838, itu839, itu1623

from processing import prediction

close = partial(pytest.approx, rel=1e-6)


@pytest.mark.parametrize(("elevation_deg", "tilt_deg"), [(0, 0), (0, 90), (37, 20)])
def test_the_power_law_from_1_to_1000_ghz(elevation_deg, tilt_deg):
    link = np.geomspace(1, 1000, 60), elevation_deg, tilt_deg
    k, alpha = itu838.rain_specific_attenuation_coefficients(*link).T
    assert prediction.rain_coefficients(*link) == (close(k), close(alpha))
    assert prediction.rain_rate_mm_h(3 * k * 40**alpha, 3, k, alpha) == close(40)


@pytest.mark.parametrize("latitude_deg", [-10, 35.5, 36.5])
@pytest.mark.parametrize(("frequency_ghz", "rate_mm_h"), [(6, 8), (30, 60)])
def test_rain_on_low_and_high_paths_in_and_out_of_the_tropics(
    latitude_deg, frequency_ghz, rate_mm_h
):
    height_km = itu839.rain_height(latitude_deg, 20).value
    for elevation_deg in (0.5, 4.9, 5.1, 24.5, 25.5, 80):
        link = frequency_ghz, elevation_deg
        for percent in (0.001, 0.9, 1.5):
            theirs = itu618.rain_attenuation(latitude_deg, 20, *link, 0.3, percent, rate_mm_h, 70)
            ours_db = prediction.rain_attenuation_db(
                percent, *link, 70, rate_mm_h, height_km, 0.3, latitude_deg
            )
            assert ours_db == close(theirs.value)


@pytest.mark.parametrize(("elevation_deg", "diameter_m"), [(5, 1), (40, 5), (80, 15), (80, 40)])
def test_scintillation_until_a_great_dish_averages_it_away(elevation_deg, diameter_m):
    nwet = itu453.wet_term_radio_refractivity(itu453.water_vapour_pressure(15, 1000, 60), 15).value
    sigma_db = prediction.scintillation_sigma_db(20, elevation_deg, diameter_m, 0.6, nwet)
    for percent in (0.01, 3, 40):
        with np.errstate(invalid="ignore"):  # it takes a negative root, and then discards it
            theirs = itu618.scintillation_attenuation(
                0, 0, 20, elevation_deg, percent, diameter_m, 0.6, T=15, H=60, P=1000
            )
        assert prediction.scintillation_fade_db(percent, sigma_db) == close(theirs.value)


@pytest.mark.parametrize("frequency_ghz", [8.9, 9.1, 19.9, 20.1, 35.9, 36.1, 39.9, 40.1])
def test_cross_polar_discrimination_on_both_sides_of_each_band_edge(frequency_ghz):
    for percent in (0.001, 0.1, 1):
        theirs = itu618.rain_cross_polarization_discrimination(7, frequency_ghz, 35, percent, 20)
        assert prediction.cross_polar_db(percent, 7, frequency_ghz, 35, 20) == close(theirs.value)


@pytest.mark.parametrize(("threshold_db", "ghz", "elevation_deg"), [(3, 12, 10), (20, 40, 55)])
def test_short_and_long_fades(threshold_db, ghz, elevation_deg):
    durations_s = np.geomspace(1, 1e4, 20)
    probability, time_share, number, _ = itu1623.fade_duration(
        durations_s, threshold_db, elevation_deg, ghz, 1000
    )
    fades = prediction.fade_durations(durations_s, threshold_db, ghz, elevation_deg)
    assert (fades.probability, fades.time_share) == (close(probability), close(time_share))
    assert 1000 * fades.per_second_faded == close(number)
