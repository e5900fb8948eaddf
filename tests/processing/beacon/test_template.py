import json
from datetime import date

import numpy as np
import pytest

from processing.atmosphere.clear_air import TypedClearAir
from processing.beacon.template import daily_spectrum, fit_template
from processing.errors import InputError
from processing.series import Flag, Series
from processing.study.days import build_template, clearest_first, summarise_days
from processing.study.methods.template import TemplateMethod, TemplateSettings
from processing.study.template_file import load_template, save_template
from station.simulator import Sky
from station.simulator.logs import as_series
from station.simulator.weather import Fade
from tests.support import utc
from tests.support.campaigns import DAY, HOUR, analysed, whole

START, FIRST = utc("2022-05-16"), date(2022, 5, 16)
SECONDS = np.arange(0, DAY, 20.0)


def swing_db(since_s, period_s=DAY):
    turn = 2 * np.pi * since_s / period_s
    return -70 + 1.5 * np.cos(turn - 1) + 0.5 * np.sin(2 * turn)


def template_of(level_db, **options):
    return fit_template(START + SECONDS, level_db, FIRST, **options)


def apply(tmp_path, template, since_s, level_db, clear_air=None, **settings):
    analysis = analysed(tmp_path, Series.of(START + since_s, level_db))
    return whole(TemplateMethod(template, TemplateSettings(**settings)), analysis, clear_air)


def test_on_a_whole_day_it_is_the_discrete_fourier_transform():
    level_db = swing_db(SECONDS) + np.random.default_rng(0).normal(0, 0.3, len(SECONDS))
    terms, template = np.fft.rfft(level_db) / len(SECONDS), template_of(level_db)
    assert template.mean_db == pytest.approx(terms[0].real)
    assert template.cosine_db == pytest.approx(2 * terms[1:9].real)
    assert template.sine_db == pytest.approx(-2 * terms[1:9].imag)
    rest_db = level_db - np.fft.irfft(terms[:9], len(SECONDS)) * len(SECONDS)
    assert template.residual_db == pytest.approx(rest_db.reshape(-1, 3).mean(1).std(), rel=1e-4)
    cycles, amplitude_db = daily_spectrum(START + SECONDS, level_db, template)
    assert (cycles[0], amplitude_db[0], amplitude_db[1]) == pytest.approx((1, 1.5, 0.5), abs=0.02)


def test_a_short_gap_is_fitted_across_and_a_long_one_refused():
    kept = SECONDS[(SECONDS < 5 * HOUR) | (SECONDS > 7 * HOUR)]
    fitted = fit_template(START + kept, swing_db(kept), FIRST)
    assert fitted.fit_db(SECONDS) == pytest.approx(swing_db(SECONDS))
    kept = SECONDS[(SECONDS < 5 * HOUR) | (SECONDS >= 11 * HOUR - 20)]
    with pytest.raises(InputError, match=r"up to 6 h 00 min .* loose"):
        fit_template(START + kept, swing_db(kept), FIRST)
    assert fit_template(START + kept, swing_db(kept), FIRST, harmonics=2).mean_db == pytest.approx(
        -70
    )


def test_total_is_template_minus_level_and_excess_is_total_minus_clear_air(tmp_path):
    template = template_of(swing_db(SECONDS), clear_air=TypedClearAir(0.3, 0.5, 0.4))
    rain_db = 5 * np.exp(-(((SECONDS - 12 * HOUR) / 900) ** 2))
    then_db = np.interp(SECONDS, [0, 12 * HOUR, DAY], [0.3, 0.5, 0.4])
    level_db = swing_db(SECONDS) + then_db - 0.7 - rain_db
    result = apply(tmp_path, template, DAY + SECONDS, level_db, TypedClearAir(0.7, 0.7, 0.7))
    assert result.total_db == pytest.approx(0.7 + rain_db, abs=1e-3)
    assert result.excess_db == pytest.approx(rain_db, abs=1e-3)
    unknown = apply(tmp_path, template, DAY + SECONDS, level_db)
    assert unknown.total_db == pytest.approx(0.7 + rain_db, abs=1e-3)


def test_without_clear_air_there_is_no_total(tmp_path):
    result = apply(tmp_path, template_of(swing_db(SECONDS)), SECONDS, swing_db(SECONDS) - 0.1)
    assert result.excess_db == pytest.approx(0.1, abs=1e-3)
    assert np.isnan(result.total_db).all()


def test_the_sidereal_shift_follows_the_satellite_and_without_it_the_misfit_is_said(tmp_path):
    template, later = template_of(swing_db(SECONDS, 86164.09)), 20 * DAY + SECONDS
    level_db = swing_db(later, 86164.09)
    shifted = apply(tmp_path, template, later, level_db, sidereal_shift=True)
    assert np.abs(shifted.excess_db).max() < 0.03
    assert not shifted.doubts
    assert "no longer fits" in apply(tmp_path, template, later, level_db).doubts[0]


def test_the_offset_is_fitted_to_clear_samples_only(tmp_path):
    rain_db = 8 * np.exp(-(((SECONDS - 12 * HOUR) / 1200) ** 2))
    level_db = swing_db(SECONDS) - 1.5 - rain_db
    result = apply(
        tmp_path, template_of(swing_db(SECONDS)), DAY + SECONDS, level_db, fit_offset=True
    )
    assert result.excess_db == pytest.approx(rain_db, abs=0.005)


def test_the_dry_whole_day_is_suggested_and_rain_is_left_out_of_a_fit(tmp_path):
    sky = Sky(2, (Fade(START + 0.5 * DAY, HOUR, 9), Fade(START + 3.3 * DAY, HOUR, 2)), ())
    truth = sky.truth(START + np.arange(0, 4 * DAY, 20.0))
    level = as_series(truth)
    level.flags[level.rows_between(START + DAY, START + 1.1 * DAY)] = Flag.ALARM
    analysis = analysed(tmp_path, level)
    days = summarise_days(analysis)
    assert [day.rain_s > 0 for day in days] == [True, False, False, True]
    assert days[1].missing_s == pytest.approx(0.1 * DAY, abs=120)
    assert clearest_first(days)[0].day == date(2022, 5, 18)
    built = build_template(analysis, FIRST)
    assert built.template.fit_db(SECONDS) == pytest.approx(
        truth.reference_db[: len(SECONDS)], abs=0.1
    )
    assert "rain, which was left out" in built.warnings[0]


def test_a_template_comes_back_from_its_file_and_replaces_no_other(tmp_path):
    template = template_of(swing_db(SECONDS), clear_air=TypedClearAir())
    save_template(template, tmp_path / "t.json")
    assert load_template(tmp_path / "t.json") == template
    (tmp_path / "log.csv").write_text("time,level\n")
    with pytest.raises(InputError, match="not replaced"):
        save_template(template, tmp_path / "log.csv")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"version": 2}, "version 1, not 2"),
        ({"format": "other"}, "not a template"),
        ({"mean_db": "low"}, "mean_db must be a number"),
        ({"mean_db": float("nan")}, "mean_db is not a possible"),
        ({"sine_db": [1]}, "differ in length"),
        ({"day": "May"}, "day must be like"),
        ({"clear_air_source": None}, "clear_air_source must be text"),
    ],
)
def test_a_damaged_template_says_why(tmp_path, change, said):
    path = tmp_path / "t.json"
    save_template(template_of(swing_db(SECONDS)), path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=f"t.json: .*{said}"):
        load_template(path)
