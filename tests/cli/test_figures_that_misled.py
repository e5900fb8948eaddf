"""A figure must not look surer than its record, or pool what does not belong together."""

import json

import numpy as np
import pandas as pd
import pytest

import fadewatch as fw
from tests.support.faulty_records import storms, written
from tests.support.studies import command
from tests.support.two_beacons import START_S, two_beacons

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_an_interval_with_no_upper_limit_is_drawn_open_and_none_grows_with_the_time():
    sky = storms((5, 27, 9, 19, 12, 15, 7, 11), days=12)
    result = fw.attenuation(pd.Series(sky.level_db, sky.times.tz_localize("UTC")))
    table = fw.statistics(result).tables["Excess attenuation exceeded"].to_dataframe()
    rows = table.dropna(subset="lower_limit_db")
    assert rows["upper_limit_db"].fillna(np.inf).is_monotonic_increasing
    open_percent = rows.index[rows["upper_limit_db"].isna()][0]
    [ax] = fw.figure(result, "exceedance").axes
    [band] = ax.collections
    assert band.get_paths()[0].contains_point((ax.get_xlim()[1], 1.01 * open_percent))
    assert ax.get_xlim()[1] < 40


def test_the_xpd_is_not_pooled_across_a_step_of_one_channel(tmp_path):
    table = two_beacons(2, 10).drop(columns=["q", "rain"])
    table["x"] += 5 * (table["time"] > START_S + 35 * 3600)
    channels = "--beacon=Ka=ka@19.7", "--cross-polar=Ka=x"
    command("process", written(tmp_path / "log.csv", table), *channels, "--out", tmp_path / "out")
    [xpd] = json.loads(command("stats", tmp_path / "out", "--json"))["xpd"]
    assert xpd["isolation_db"] == pytest.approx(38, abs=0.1)
    # From 3 to 4 dB of attenuation the true XPD falls by 2.2 dB, and further on by less.
    assert max(row["p90_db"] - row["p10_db"] for row in xpd["by_attenuation"][2:]) < 2.5


def test_an_event_is_as_in_another_channel_only_if_that_has_one(beacon_data, tmp_path):
    beacons = [f"--beacon=c{n}=Amp_Channel-{n}@{ghz}" for n, ghz in ((1, 20.2), (3, 30.5))]
    command("process", beacon_data / "NARL_6_5_2022.txt", *beacons, "--out", tmp_path)
    events = {
        name: pd.read_csv(tmp_path / name / "events.csv", comment="#").fillna({"note": ""})
        for name in ("c1", "c3")
    }
    shared = events["c1"][events["c1"]["note"].str.contains("c3")]
    assert len(shared)
    theirs = events["c3"][events["c3"]["kind"] == "rain"]
    for event in shared.itertuples():
        assert any((theirs["start_utc"] < event.end_utc) & (theirs["end_utc"] > event.start_utc))
