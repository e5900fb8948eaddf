"""A level that flattens with no alarm is a lower bound, and the statistics end there."""

import numpy as np
import pandas as pd
import pytest

import fadewatch as fw
from tests.support.faulty_records import CLEAR_DB, storms, with_floor
from tests.support.two_beacons import START_S, two_beacons

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def processed(time_s, level_db):
    result = fw.attenuation(
        pd.Series(np.asarray(level_db), pd.to_datetime(time_s, unit="s", utc=True))
    )
    return result, np.array(["F" in flags for flags in result["flags"]])


@pytest.mark.parametrize(
    ("step_s", "noise_db", "range_db"), [(2, 0.3, 30), (10, 1, 30), (30, 0.1, 18)]
)
def test_what_lies_in_the_floor_is_flagged_and_ends_the_curve(step_s, noise_db, range_db):
    table = two_beacons(1, step_s, 40, range_db, noise_db)
    result, flagged = processed(table["time"], table["q"])
    true_db = 3.1 * table["rain"].to_numpy()
    assert flagged[true_db > range_db + 12].mean() > 0.9
    assert not flagged[true_db < range_db - 3].any()
    assert fw.statistics(result).dynamic_range_db == pytest.approx(range_db, abs=0.5)
    # Without the noise taken out, a fade to 4 dB above the floor would read 1.5 dB too shallow.
    near = (true_db > range_db - 6) & (true_db < range_db - 2)
    assert np.median(result["excess_db"][near] - true_db[near]) == pytest.approx(0, abs=0.3)
    assert not processed(table["time"], table["ka"])[1].any()


@pytest.mark.parametrize(
    ("step_s", "roughness", "scatter", "range_db"),
    [(10, 0.15, 0.2, 12), (30, 0.15, 0.1, 14)],
)
def test_a_floor_that_is_too_noisy_to_look_flat_is_found(step_s, roughness, scatter, range_db):
    sky = storms((34, 8, 26), days=2, step_s=step_s, roughness=roughness, seed=7)
    level_db = with_floor(sky.level_db, CLEAR_DB - range_db, scatter, np.random.default_rng(7))
    counted = fw.statistics(pd.Series(level_db.round(2), sky.times))
    assert counted.dynamic_range_db == pytest.approx(range_db, abs=1)
    assert fw.statistics(pd.Series(sky.level_db.round(2), sky.times)).dynamic_range_db is None


@pytest.mark.parametrize(("step_s", "seed"), [(1, 1), (1, 13), (1, 21), (4, 29), (10, 33)])
def test_rough_rain_that_rests_at_its_peak_is_no_floor(step_s, seed):
    table = two_beacons(1, step_s, seed)
    assert not processed(table["time"], table["ka"].round(2))[1].any()


@pytest.mark.parametrize("shape", ["box", "bell", "trapezium"])
def test_a_flat_or_rounded_fade_is_no_floor_by_itself(shape):
    hours = np.arange(-12, 12, 1 / 720)
    fades_db = {
        "box": 20 * (abs(hours) < 0.5),
        "bell": 20 * np.exp(-((hours / 0.5) ** 2)),
        "trapezium": np.clip(20 - 40 * abs(hours), 0, 8),
    }
    noise_db = np.random.default_rng(3).normal(0, 0.05, len(hours))
    assert not processed(START_S + 3600 * (hours + 12), -60 - fades_db[shape] + noise_db)[1].any()


def test_of_a_floor_and_a_loss_of_lock_the_smaller_range_holds(tmp_path):
    table = two_beacons(2, 5, 41)
    table.loc[(table["time"] > START_S + 86400) & (table["q"] < -75), "q"] = -99
    table.to_csv(tmp_path / "log.csv", index=False)
    result = fw.attenuation(tmp_path / "log.csv", column="q", unlock_level_db=-99)
    assert any("F" in flags for flags in result["flags"])
    assert fw.statistics(result).dynamic_range_db == pytest.approx(20, abs=0.3)


@pytest.mark.parametrize(("channel", "range_db"), [(1, None), (3, 14.25), (4, 10)])
def test_the_real_channels_flatten_where_their_plots_show(beacon_data, channel, range_db):
    """Channel 3 flattens 14.5 dB under its level before the fade, and 14 under that after it."""
    counted = fw.statistics(beacon_data / "NARL_6_5_2022.txt", column=f"Amp_Channel-{channel}")
    assert counted.dynamic_range_db == (range_db and pytest.approx(range_db, abs=0.8))
