import numpy as np
import pytest

from processing.errors import InputError
from processing.geometry.beam import Aim, Beam
from processing.geometry.look_angles import Observer, Track
from processing.pointing.advice import Turns, advise
from processing.pointing.aim import fit_aim
from processing.pointing.ephemeris import NominalSlot
from processing.pointing.ephemeris_file import read_ephemeris
from processing.pointing.sight import Sight
from station.simulator import Sky
from station.simulator.logs import as_series
from station.simulator.moves import ephemeris_text
from tests.support import utc
from tests.support.aiming import aimed_campaign, fitted, swings_after_following
from tests.support.campaigns import DAY, analysed

START, BEAM, SPINO = utc("2022-05-16"), Beam(0.16, 0.28), Observer(45.4, 9.48333, 83)
TIMES_S = START + np.arange(0, 3 * DAY, 300.0)
TURN = 2 * np.pi * TIMES_S / 86164.09


def track(azimuth_deg, elevation_deg):
    return Track(TIMES_S, 175 + azimuth_deg, 37.6 + elevation_deg, TIMES_S * np.nan)


def level_db(seen, aim):
    across = (seen.azimuth_deg - aim.azimuth_deg) * np.cos(np.radians(37.6)) / 0.16
    return -66 - 12 * (across**2 + ((seen.elevation_deg - aim.elevation_deg) / 0.28) ** 2)


def test_twenty_campaigns_with_rain_and_thermal_drift_on_the_real_track(real_data, tmp_path):
    view = Sight(SPINO, read_ephemeris(real_data / "orbit" / "geo_2010-088.txt", "27499"), BEAM)
    errors, spreads = np.array(
        [fitted(view, *aimed_campaign(view, seed), tmp_path) for seed in range(20)]
    ).transpose(1, 0, 2)
    assert (np.abs(errors) < (0.01, 0.025)).all()
    assert 0.5 <= np.mean(np.abs(errors) < spreads) <= 0.9  # 68 % is claimed
    assert np.mean(np.abs(errors) < 2 * spreads) >= 0.9


def test_following_the_advice_reduces_the_simulators_swing(tmp_path):
    sky = Sky(1976, repointings_s=(START + 0.7 * DAY,))
    (tmp_path / "track.csv").write_bytes(ephemeris_text(sky, START, START + 8 * DAY))
    view, now_s = Sight(SPINO, read_ephemeris(tmp_path / "track.csv"), BEAM), START + 4 * DAY
    study = view.study_aim(analysed(tmp_path, as_series(sky.truth(np.arange(START, now_s, 20)))))
    advice = view.advise(study.fit, now_s)
    moved = sky.nudged(now_s, advice.azimuth_move_deg, advice.elevation_move_deg)
    coming_s = now_s + np.arange(60.0, 3 * DAY, 60)
    before_db, after_db = (np.ptp(each.truth(coming_s).pointing_loss_db) for each in (sky, moved))
    assert study.fit.start_s > START + 0.7 * DAY
    assert (advice.swing_now_db, advice.swing_best_db) == pytest.approx(
        (before_db, after_db), abs=0.4
    )
    assert after_db < before_db / 2


def test_a_clean_swing_gives_back_its_aim_and_the_level_on_the_axis():
    turn = 2 * np.pi * TIMES_S / DAY
    seen, aim = track(0.075 * np.sin(turn), 0.05 * np.cos(turn)), Aim(175.04, 37.62)
    fit = fit_aim(seen, level_db(seen, aim), BEAM)
    assert (fit.azimuth_deg, fit.elevation_deg) == pytest.approx((175.04, 37.62), abs=3e-4)
    assert (fit.axis_level_db, fit.warnings) == (pytest.approx(-66, abs=0.01), ())
    # In step with the Sun, 0.15 dB of thermal swing looks just like 24 dB × sweep × offset.
    sweeps = np.array([0.075 * np.cos(np.radians(37.6)) / 0.16, 0.05 / 0.28])
    least_deg = 0.15 / (24 * sweeps) * [0.16 / np.cos(np.radians(37.6)), 0.28]
    stated_deg = fit.azimuth_uncertainty_deg, fit.elevation_uncertainty_deg
    assert stated_deg == pytest.approx(least_deg, rel=0.04)
    swing_db = np.ptp(level_db(seen, aim))
    assert advise(fit, seen, BEAM).swing_now_db == pytest.approx(swing_db, abs=0.02)


def test_what_the_model_misses_widens_the_uncertainty_and_is_said():
    seen = track(0.075 * np.sin(TURN), 0.05 * np.cos(TURN))
    fit = fit_aim(seen, level_db(seen, Aim(175, 37.6)) + np.sin(3 * TURN), BEAM)
    assert fit.residual_db == pytest.approx(0.5**0.5, rel=0.1)
    assert "RMS from the fit" in fit.warnings[-1]
    # A ripple of 1 dB is as great as the swing from an aim that is this far off.
    off_deg = 0.28 / (24 * 0.05 / 0.28)
    assert off_deg < fit.elevation_uncertainty_deg < 2 * off_deg


def test_the_advice_in_words():
    seen, aim = track(0.075 * np.sin(TURN), 0.05 * np.cos(TURN)), Aim(175.04, 37.62)
    advice = advise(fit_aim(seen, level_db(seen, aim), BEAM), seen, BEAM)
    assert str(advice).startswith("Move 0.040° east (left, from behind the dish) and 0.020° down;")
    best_db = 12 * ((0.075 * np.cos(np.radians(37.6)) / 0.16) ** 2 - (0.05 / 0.28) ** 2)
    assert advice.swing_best_db == pytest.approx(best_db, abs=0.02)
    assert abs(np.cos(2 * np.pi * advice.peak_s / 86164.09)) > 0.99  # on the track's short axis


@pytest.mark.parametrize(
    ("elevation_deg", "determined"),
    [(0.002 * np.cos(TURN), (True, False)), (0.05 * np.sin(TURN), (False, False))],
    ids=["flat", "diagonal"],
)
def test_an_axis_that_the_track_cannot_determine_is_reported(elevation_deg, determined):
    seen = track(0.075 * np.sin(TURN), elevation_deg)
    fit = fit_aim(seen, level_db(seen, Aim(175.04, 37.62)), BEAM)
    assert (fit.determined, fit.elevation_deg) == (determined, None)
    assert "cannot determine the elevation" in fit.warnings[-1]
    assert " up" not in str(advise(fit, seen, BEAM))


def test_beyond_a_beamwidth_there_is_no_loss_figure():
    loss_db = BEAM.loss_db(track(0 * TURN, np.resize([0.14, 0.3], len(TURN))), Aim(175, 37.6))
    assert loss_db[:2] == pytest.approx([3, np.nan], nan_ok=True)


def test_what_cannot_be_fitted_says_why(tmp_path):
    sky = Sky(1, (), ())
    analysis = analysed(tmp_path, as_series(sky.truth(TIMES_S[:100])))
    (tmp_path / "track.csv").write_bytes(ephemeris_text(sky, START, START + DAY))
    table = read_ephemeris(tmp_path / "track.csv")
    for view, said in {
        Sight(SPINO, NominalSlot(13), BEAM): "needs the satellite's track",
        Sight(SPINO, table, BEAM, tracking=True): "no aim to fit",
        Sight(SPINO, table, BEAM): "needs a day of clear sky",
    }.items():
        with pytest.raises(InputError, match=said):
            view.study_aim(analysis)


def test_a_repointing_that_left_no_step_is_found_by_its_swing(tmp_path):
    time_s = START + np.arange(0, 7 * DAY, 60.0)
    still = Sky(1976, (), ())
    moved = still.nudged(START, 0, 0.05)
    change_db = moved.truth(time_s).pointing_loss_db - still.truth(time_s).pointing_loss_db
    sky = still.nudged(time_s[4320 + np.argmin(np.abs(change_db[4320:5760]))], 0, 0.05)
    (tmp_path / "track.csv").write_bytes(ephemeris_text(sky, START, START + 8 * DAY))
    view = Sight(SPINO, read_ephemeris(tmp_path / "track.csv"), BEAM)
    fit = view.study_aim(analysed(tmp_path, as_series(sky.truth(time_s)))).fit
    assert fit.start_s > START + 3 * DAY
    assert fit.azimuth_deg == pytest.approx(moved.aim(START).azimuth_deg, abs=0.01)
    assert fit.elevation_deg == pytest.approx(moved.aim(START).elevation_deg, abs=0.025)


def test_the_steps_by_level_follow_from_the_beams_law():
    """A third of a beamwidth costs 12/9 dB, and a quarter 12/16 dB more."""
    now = Track(TIMES_S[:1], np.array([175.0]), np.array([60.0]), np.array([np.nan]))
    aim = Aim(175 - 2 * 0.16 / 3, 60 + 0.28 / 4)
    (turn, first_db), (tilt, second_db) = Turns.towards(aim, now, BEAM).steps
    assert (turn, tilt) == ("turn left", "tilt up")
    assert (first_db, second_db) == pytest.approx((12 / 9, 12 / 9 + 12 / 16), abs=0.01)


def test_following_the_meter_leaves_little_more_than_the_least_swing():
    _, peaked_db, left_db, best_db = np.median([*map(swings_after_following, range(5))], axis=0)
    assert left_db < best_db + 0.5 < peaked_db - 1
