"""The automatic reference on other people's records. `benchmarks.real_links` tries more seeds."""

import numpy as np
import pytest

from processing.beacon.analysis import Analysis
from processing.formats.logs.opening import open_campaign
from processing.formats.text.options import ReadOptions
from processing.series import Flag, Series
from processing.study.doubts import days_to_check
from processing.study.methods.automatic import AutomaticMethod
from tests.support import real_records, scores, utc
from tests.support.campaigns import DAY, HOUR, analysed, rms, whole

pytestmark = pytest.mark.usefixtures("real_data")


@pytest.mark.parametrize(("gauge", "most_db"), [(False, 0.28), (True, 0.24)])
def test_fades_added_to_a_real_link_come_out_better_than_by_a_quantile(gauge, most_db):
    ours_db, plain_db, sigma_db = scores.added_fade_errors_db(real_records.vsat(), 500, gauge)
    assert rms(ours_db) < min(most_db, rms(plain_db))
    assert abs(ours_db.mean()) < 0.12
    assert np.mean(np.abs(ours_db) < 1.96 * sigma_db) > 0.9
    assert 0.55 < np.mean(np.abs(ours_db) < sigma_db) < 0.85


def test_a_wet_week_keeps_its_depth_and_is_listed(tmp_path):
    record = real_records.vsat()
    analysis = analysed(tmp_path, record.level)
    result = whole(AutomaticMethod(), analysis)
    excess_db = result.excess_db[np.isfinite(result.level.values)]  # lost lock has rows too
    plain_db = record.quantile_db() - record.level_db.to_numpy()
    assert scores.lost_share(record, excess_db) <= 0.10
    assert scores.dry_share(record, excess_db) <= scores.dry_share(record, plain_db)
    assert "repoint" not in {event.kind for event in analysis.events()}
    days = days_to_check(analysis, *analysis.campaign.span_s)
    assert {"2021-01-05", "2021-01-06"} <= {str(day.day) for day in days}
    assert len(days) < len(analysis.campaign.days) / 3


@pytest.mark.parametrize("size_db", [-2.5, 3])
def test_a_slow_repointing_of_a_real_link_is_one_step_and_no_rain(tmp_path, size_db):
    at_s = utc("2021-11-27 12:00")
    level = real_records.satellite_tv().level.between(at_s - 5 * DAY, at_s + 4 * DAY)
    moved_db = size_db * np.clip((level.time_s - at_s) / 900, 0, 1)
    analysis = analysed(tmp_path, Series.of(level.time_s, level.values + moved_db))
    (step,) = [event for event in analysis.events() if event.kind == "repoint"]
    assert step.start_s == pytest.approx(at_s, abs=HOUR)
    assert np.mean(whole(AutomaticMethod(), analysis).excess_db > 1) < 0.005


def test_a_link_in_whole_decibels_is_not_stuck():
    result, _ = scores.processed(real_records.link(1))  # its name is 154
    assert result.level.has(Flag.INVALID).mean() <= 0.01
    assert np.mean(result.excess_db > 5) == pytest.approx(0.008, abs=0.001)


@pytest.mark.parametrize("channel", [2, 3, 4])
def test_a_beacons_calm_drift_is_not_rain_and_its_step_is_one_row(beacon_data, channel):
    options = ReadOptions(column=f"Amp_Channel-{channel}")
    analysis = Analysis(open_campaign([beacon_data / "NARL_6_5_2022.txt"], options))
    assert not analysis.events(utc("2022-05-06 00:00"), utc("2022-05-06 10:00"))
    (step,) = [event for event in analysis.events() if event.kind == "repoint"]
    assert step.start_s == pytest.approx(utc("2022-05-06 17:13:42"), abs=10)


@pytest.mark.parametrize(("number", "seed"), [(107, 3020), (137, 3021), (104, 3021)])
def test_a_level_in_whole_decibels_that_rests_in_shallow_fades_is_not_held(real_data, number, seed):
    """These links also have real fades of 20 dB and more, so no limit lies 5 dB down."""
    faded = real_records.with_fades(real_records.link(number), seed)[0]
    result = scores.processed(faded)[0]
    assert not result.level.has(Flag.FLOOR).any()
