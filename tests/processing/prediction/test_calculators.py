import numpy as np
import pytest
from itur.models import itu838, itu1623

from processing.errors import InputError
from processing.prediction.calculators import CALCULATORS
from processing.prediction.site import station_path
from station.settings.profile_file import load_profile
from tests.support.air import made_up_page

HILL = {"frequency_mhz": 299.79, "position": 0.25, "obstacle_m": 8}
SEA = {"frequency_mhz": 0.01, "conductivity": 5}


def answer(name, **given):
    calculator, station = CALCULATORS[name], station_path(load_profile().facts())
    texts = calculator.first_texts(station)
    assert given.keys() <= texts.keys()
    return calculator.answer(texts | {key: str(value) for key, value in given.items()}, station)


@pytest.mark.parametrize(
    ("name", "given", "key", "expected"),
    [
        ("rain", {"percent": 1}, "attenuation_db", 1.312),
        ("rain", {"percent": "0,1"}, "attenuation_db", 5.327),
        ("rain", {}, "attenuation_db", 15.238),
        ("scintillation", {}, "sigma_db", 0.0582),
        ("scaling", {"to_ghz": 19.701}, "attenuation_db", 10),
        ("specific", {"k": 0.0751, "alpha": 1.099, "rate_mm_h": 10}, "db_per_km", 0.9433),
        ("zone", {"zone": "l", "percent": 0.03}, "rate_mm_h", 33),
        ("noise", {}, "antenna_k", 38),
        ("noise", {"line_loss_db": 3.0103}, "system_k", 38 + 290 + 400),
        ("rain-noise", {}, "rain_noise_k", 252),
        ("rain-noise", {"clear_k": 252}, "drop_db", 13.01),
        ("galaxy", {"frequency_mhz": 1360, "at_136_k": 1000}, "tb_k", 10**0.25),
        ("sun", {"beamwidth_deg": 0.533}, "added_k", 5000),
        ("man-made", {"frequency_mhz": 10**2.5}, "fam_db", 13.55),
        ("planck", {"frequency_ghz": 20.8366, "temperature_k": 1}, "ratio", 0.58198),
        ("budget", {"frequency_ghz": 1, "range_km": 1}, "free_space_db", 92.45),
        ("band", {"frequency_ghz": 30}, "wavelength_m", 0.009993),
        ("refraction", {"gradient": -39.25}, "k", 4 / 3),
        ("horizon", {"first_m": 100, "second_m": 25}, "distance_km", 4.12 * 15),
        ("fresnel", {"frequency_mhz": 299.79, "distance_km": 10}, "radius_m", 50),
        ("two-ray", {"frequency_mhz": 299.79, "distance_km": 2.4}, "field_mv_per_m", 346 / 2.4),
        ("ground-wave", {"frequency_mhz": 0.01, "conductivity": 5}, "field_mv_per_m", 15),
        ("ionosphere", {"distance_km": 800}, "muf_mhz", 15),
        ("ionosphere", {"frequency_mhz": 15}, "skip_km", 800),
        ("ionosphere", {"frequency_mhz": 15}, "index", 0.8),
        ("noise", {"ohmic": 0.9}, "noise_factor", (0.9 * 38 + 29) / 290),
        ("rain-noise", {"clear_k": 126, "ohmic": 0.5}, "margin_db", 30 - 13.01),
        ("sun", {"beamwidth_deg": 1.066}, "added_k", 10000 * (1 - 0.5**0.25)),
        ("man-made", {}, "temperature_k", 290 * 10**2.14),
        ("budget", {"frequency_ghz": 10, "range_km": 1000}, "free_space_db", 172.45),
        ("refraction", {"height_km": 2}, "refractivity", 315 * np.exp(-0.272)),
        ("refraction", {"height_km": 0}, "ray_radius_km", 1e6 / (315 * 0.136)),
        ("fresnel", HILL, "radius_m", (5000 * 15000 / 20000) ** 0.5),
        ("fresnel", HILL, "clearance", (27.5 - 5 * 15 / 16.987 - 8) / 3750**0.5),
        ("two-ray", {"frequency_mhz": 149.896, "distance_km": 3.6}, "field_mv_per_m", 173 / 3.6),
        ("ground-wave", SEA | {"power_kw": 9}, "field_mv_per_m", 45),
        ("crane", {"elevation_deg": 30, "rain_height_km": 3.083}, "ground_km", 27**0.5),
        ("rain-rate", {"k": 0.08, "alpha": 2}, "rate_mm_h", 5),
    ],
)
def test_check_values(name, given, key, expected):
    assert answer(name, **given).plain()[key] == pytest.approx(expected, rel=8e-4)


def test_the_station_s_gain_and_merit_give_its_noise_and_received_power():
    system_k = 10 ** ((58.4 - 33) / 10)
    drop_db = answer("sun", beamwidth_deg=0.533, brightness_k=2 * system_k).plain()["drop_db"]
    assert drop_db == pytest.approx(3.01, abs=0.005)
    budget = answer("budget").plain()
    assert budget["received_dbw"] - budget["isotropic_dbw"] == pytest.approx(58.4 - 0.13)


def test_a_duct_begins_at_minus_157_n_per_km():
    said = [answer("refraction", gradient=each).plain()["ducting"] for each in (-156, -158)]
    assert said == ["no", "yes"]


def test_the_budget_adds_up():
    budget = answer("budget", eirp_dbw=25, pointing_db=2, merit_db_per_k=30).plain()
    isotropic_dbw = 25 - budget["free_space_db"] - budget["gases_db"] - 2
    assert budget["cn0_dbhz"] == pytest.approx(isotropic_dbw + 30 + 228.6, abs=0.001)


def test_the_sky_is_near_the_ccirs_gases_and_glows_as_it_absorbs():
    sky = answer("sky", frequency_ghz=20, elevation_deg=90, altitude_km=0).plain()
    passed = 10 ** (-sky["attenuation_db"] / 10)
    assert sky["attenuation_db"] == pytest.approx(0.273, rel=0.1)
    assert sky["tb_k"] == pytest.approx(2.73 * passed + 272 * (1 - passed), rel=0.02)


def test_the_total_combines_the_published_rain_and_scintillation():
    total = answer("total", percent=1, gases_db=0.7, cloud_db=0.3).plain()
    assert total["total_db"] == pytest.approx(0.7 + np.hypot(1.612, 3 * 0.0582), abs=0.001)


def test_fades_are_counted_over_a_year():
    fades = answer("duration", percent=1, frequency_ghz=20, elevation_deg=30).plain()
    *_, number, seconds = itu1623.fade_duration(np.array([60]), 10, 30, 20, 315_576)
    assert (fades["fades_a_year"], fades["seconds_a_year"]) == pytest.approx((*number, *seconds))


def test_a_drops_cross_section_is_its_efficiency_times_its_shadow():
    import miepython

    drop = answer("mie", frequency_ghz=29.9792458, temperature_c=20, diameter_mm=3).plain()
    efficiency = miepython.efficiencies(5.6 - 2.8j, 3, 10)[0]  # water's index at 1 cm
    assert drop["cross_section_mm2"] == pytest.approx(efficiency * np.pi * 1.5**2, rel=0.01)


def test_drops_are_set_beside_p838_for_circular_polarisation():
    values = answer("drops", frequency_ghz=20).plain()
    k, alpha = itu838.rain_specific_attenuation_coefficients(20, 0, 45)
    assert (values["p838_k"], values["p838_alpha"]) == pytest.approx((k, alpha))
    assert values["p838_db_per_km"] == pytest.approx(k * values["implied_rate_mm_h"] ** alpha)
    assert values["k"] * 25 ** values["alpha"] == pytest.approx(values["db_per_km"], rel=0.05)


@pytest.mark.parametrize("above_m", [(1500, 2000, 2500), (0, 200, 700)])
def test_a_sounding_gives_the_gradient_within_500_m_of_that_height(tmp_path, above_m):
    (tmp_path / "ascent.txt").write_text(made_up_page(depression=8))
    metres = 111 + np.array(above_m)  # its ground is at 111 m
    kelvin, hpa = 288.15 - 0.0065 * metres, 1013.25 * (1 - metres / 44331) ** 5.256
    vapour_hpa = 6.112 * np.exp(17.62 * (kelvin - 281.15) / (kelvin - 38.03))
    low, middle, high = 77.6 / kelvin * (hpa + 4810 * vapour_hpa / kelvin)
    values = answer(
        "refraction", sounding=tmp_path / "ascent.txt", height_km=above_m[1] / 1000
    ).plain()
    assert (values["refractivity"], values["gradient"]) == pytest.approx(
        (middle, 1000 * (high - low) / np.ptp(metres)), abs=0.5
    )


def test_marshall_palmer_is_near_p838_at_20_ghz():
    values = answer("drops", frequency_ghz=20).plain()
    assert values["db_per_km"] == pytest.approx(0.0939 * 25**1.02, rel=0.1)


def test_a_real_sounding_gives_its_own_gradient(real_data):
    sounding = real_data / "soundings" / "igra2" / "AUM00011035-data.txt.gz"
    assert -80 < answer("refraction", sounding=sounding).plain()["gradient"] < -15


@pytest.mark.parametrize("name", CALCULATORS)
def test_every_limit_gives_an_answer_or_a_reason_and_beyond_it_the_range(name):
    assert None not in answer(name).plain().values()
    limited = {key: each.limits for key, each in CALCULATORS[name].inputs.items() if each.limits}
    for key, limits in limited.items():
        for limit in limits:
            try:
                answer(name, **{key: limit})
            except InputError as error:
                assert len(str(error)) > 20  # noqa: PT017
        with pytest.raises(InputError, match=f"{key} must be from .* to "):
            answer(name, **{key: 2 * limits[1]})
