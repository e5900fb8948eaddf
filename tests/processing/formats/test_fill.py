import numpy as np
import pytest

import fadewatch as fw
from processing.formats.logs.opening import open_campaign
from processing.formats.text.options import ReadOptions
from processing.series import Flag
from tests.support.logs import read_log

USUAL_DB = -40 + np.arange(600) % 7 / 10


def written(path, levels_db, start_s=1.7e9):
    path.write_text(
        "time,level\n" + "".join(f"{start_s + 60 * n:.0f},{v:g}\n" for n, v in enumerate(levels_db))
    )
    return path


def with_values(rows, values_db):
    levels_db = USUAL_DB.copy()
    levels_db[rows] = values_db
    return levels_db


@pytest.mark.parametrize(
    ("fill_db", "rows"), [(-99.9, [50]), (-999, [50, 300]), (-9999, range(90)), (-61.5, [7, 400])]
)
def test_one_exact_value_far_under_the_rest_is_no_reading(tmp_path, fill_db, rows):
    log = read_log(written(tmp_path / "log.csv", with_values(rows, fill_db)))
    assert np.flatnonzero(np.isnan(log.level.values)).tolist() == list(rows)
    assert log.level.has(Flag.ALARM)[rows].all()
    assert any(f"{fill_db:g} dB occurs" in text for text in log.report.warnings)


def test_the_depth_of_a_storm_is_no_fill_value(tmp_path):
    storm_db = [-43, -47.2, -55.1, -68.4, -75.3, -68.4, -52, -44]
    log = read_log(written(tmp_path / "log.csv", with_values(slice(100, 108), storm_db)))
    assert (log.level.values[100:108].tolist(), log.report.warnings) == (storm_db, ())


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_level_that_falls_into_it_has_lost_lock(tmp_path):
    levels_db = with_values(slice(100, 109), [-43, -48, -54, *[-99.9] * 3, -53, -47, -42])
    levels_db[400] = -99.9
    result = fw.attenuation(written(tmp_path / "log.csv", levels_db))
    assert np.flatnonzero(np.isnan(result["level_db"])).tolist() == [103, 104, 105, 400]
    assert result["excess_db"][[103, 104, 105]] == pytest.approx(14.3, abs=0.1)
    assert np.isnan(result["excess_db"][400])


@pytest.mark.parametrize(("usual_db", "fill_db"), [(-40, 0), (-40, 99.9), (-40, 255), (45, 0)])
def test_a_code_far_from_every_level_is_no_reading_on_either_side(tmp_path, usual_db, fill_db):
    levels_db = USUAL_DB + 40 + usual_db
    levels_db[77] = fill_db
    level = read_log(written(tmp_path / "log.csv", levels_db)).level
    assert np.flatnonzero(np.isnan(level.values)).tolist() == [77]


def test_a_level_that_rests_at_zero_or_passes_through_it_keeps_its_zeros(tmp_path):
    resting_db = np.r_[np.zeros(500), np.full(50, -20), np.zeros(50)]
    passing_db = np.r_[np.full(300, 9), np.tile(np.abs(np.arange(-50, 50)) / 5 - 1, 3)]
    for levels_db in (resting_db, passing_db):
        assert np.isfinite(read_log(written(tmp_path / "log.csv", levels_db)).level.values).all()


def test_the_user_may_keep_it_or_name_another(tmp_path):
    path = written(tmp_path / "log.csv", with_values([5, 9, 20], [-99.9, -99.9, 0]))
    assert read_log(path, ReadOptions(find_fill=False)).level.values[5] == -99.9
    named = read_log(path, ReadOptions(fill_db=0)).level
    assert np.flatnonzero(np.isnan(named.values)).tolist() == [20]


def test_a_campaign_judges_by_all_its_logs(tmp_path):
    for day in range(2):
        written(tmp_path / f"{day}.csv", with_values([30], -70), 1.7e9 + day * 86400)
    assert open_campaign([tmp_path / "0.csv"]).fill_values_db == []
    campaign = open_campaign([tmp_path])
    assert campaign.fill_values_db == [-70]
    assert np.nanmin(campaign.level(*campaign.span_s).values) == -40


def test_the_real_receivers_minus_ten_and_zero_are_noticed(beacon_data):
    """It writes 0.0 29 times, and each tenth of a decibel beside that about 3 times."""
    assert open_campaign([beacon_data / "SatDF.csv"]).fill_values_db == [0, -10]


@pytest.mark.parametrize("step_db", [0.1, 0.25, 1 / 3, 1])
def test_the_step_of_a_record_is_found(tmp_path, step_db):
    levels_db = np.round((2 * np.sin(np.arange(600) / 50) - 40) / step_db) * step_db
    campaign = open_campaign([written(tmp_path / "log.csv", levels_db)])
    assert campaign.resolution_db() == pytest.approx(step_db, abs=0.001)
