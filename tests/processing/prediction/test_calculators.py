import pytest

from processing import InputError
from processing.prediction.calculators import CALCULATORS
from station import load_profile
from station.study.prediction import station_path


def answer(name, **given):
    calculator, station = CALCULATORS[name], station_path(load_profile())
    texts = {each.name: each.start(station) for each in calculator.inputs}
    assert given.keys() <= texts.keys()
    return calculator.answer(texts | {key: str(value) for key, value in given.items()})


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


def test_marshall_palmer_is_near_p838_at_20_ghz():
    values = answer("drops", frequency_ghz=20).plain()
    assert values["db_per_km"] == pytest.approx(0.0939 * 25**1.02, rel=0.1)


def test_a_real_sounding_gives_its_own_gradient(real_data):
    sounding = real_data / "soundings" / "igra2" / "AUM00011035-data.txt.gz"
    assert -80 < answer("refraction", sounding=sounding).plain()["gradient"] < -15


@pytest.mark.parametrize("name", CALCULATORS)
def test_every_limit_gives_an_answer_or_a_reason_and_beyond_it_the_range(name):
    assert None not in answer(name).plain().values()
    for each in (each for each in CALCULATORS[name].inputs if each.limits):
        for limit in each.limits:
            try:
                answer(name, **{each.name: limit})
            except InputError as error:
                assert len(str(error)) > 20  # noqa: PT017
        with pytest.raises(InputError, match=f"{each.name} must be from .* to "):
            answer(name, **{each.name: 2 * each.limits[1]})
