"""Several sites at once."""

import json

import numpy as np
import pandas as pd
import pytest

import fadewatch as fw
from tests.benchmarks.diversity import gains
from tests.support.results import boxes, results
from tests.support.sites import write_profile
from tests.support.studies import command, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FADES = {
    "a": [(10_000, 20_000, 10), (80_000, 90_000, 4)],
    "b": [(15_000, 30_000, 6), (84_000, 88_000, 8)],
    "c": [(17_000, 19_000, 3)],
}


def percent_above(curve, db):
    return next(row["percent"] for row in curve if row["attenuation_db"] == db)


@pytest.fixture
def sites(tmp_path, monkeypatch):
    """At three rates. `b` lacks the time from 40,000 to 60,000 s, and `c` ends early."""
    monkeypatch.chdir(tmp_path)
    seconds = {"a": np.arange(0, 120_000, 2.0), "b": np.r_[0:40_000:50, 60_000:130_000:50]}
    for name, own in (seconds | {"c": np.arange(0, 100_000, 1000)}).items():
        results(tmp_path / name, own, boxes(own, *FADES[name]))


def test_a_pair_at_two_rates_is_counted_while_both_are_valid(sites):
    said = json.loads(
        command(
            "diversity",
            "a",
            "b",
            "--json",
            "--percentages",
            "3,7",
            "--thresholds=3,5",
            "--filter-hz=0",
        )
    )
    assert said["valid_s"] == 100_000
    assert [percent_above(said["joint_exceedance"], db) for db in (3, 5, 7)] == [9, 5, 0]
    assert [percent_above(own["exceedance"], 5) for own in said["sites"]] == [10, 19]
    assert {row["percent"]: row["gain_db"] for row in said["gain"]} == {3: 4, 7: 6}
    assert [row["improvement"] for row in said["improvement"]] == [2.22, 2]
    shared = {row["percent"]: row for row in said["shared_power"]}[3]
    assert shared["fixed_margin_db"] == 10
    assert shared["shared_margin_db"] == pytest.approx(10 * np.log10((10 + 10**0.6) / 2), abs=0.02)
    ours = fw.diversity("a", "b", percentages=[3, 7], labels=["A", "B"], filter_hz=0)
    assert ours["joint_percent"].tolist() == [row["percent"] for row in said["joint_exceedance"]]
    assert (ours["B"][50], sorted(ours.tables["Diversity gain"]["gain_db"])) == (19, [4, 6])


def test_three_sites_give_tables_and_figures(sites, tmp_path):
    assert "22 h 13 min in which all sites are valid" in command(
        "diversity", "a", "b", "c", "--out", "o", "--percentages", "15"
    )
    assert len(list((tmp_path / "o").glob("*.pdf"))) == 4
    command("figure", "a", "diversity", "--compare", "b", "--out", "f.csv")
    assert "joint" in (tmp_path / "f.csv").read_text()
    assert table("o/diversity-gain.csv")["gain_db"].tolist() == [4]


def test_a_lost_lock_exceeds_every_level_and_an_outage_is_left_out(tmp_path):
    seconds = np.arange(0, 50_000, 10.0)
    lost, out = (seconds >= 1000) & (seconds < 3000), seconds >= 40_000
    excess_db = boxes(seconds, (500, 3500, 12))
    results(
        tmp_path / "a",
        seconds,
        excess_db,
        np.select([lost, out, excess_db > 0], ["AE", "A", "E"], ""),
    )
    results(tmp_path / "b", seconds, boxes(seconds, (2000, 3000, 5)))
    said = json.loads(
        command("diversity", tmp_path / "a", tmp_path / "b", "--json", "--filter-hz=0")
    )
    assert (said["valid_s"], said["dynamic_range_db"]) == (40_000, 12)
    assert percent_above(said["joint_exceedance"], 4) == 2.5


def test_sites_with_no_common_time_are_refused(sites, tmp_path):
    results(tmp_path / "late", seconds := np.arange(5e5, 6e5, 60), 0 * seconds)
    results(tmp_path / "gap", seconds := np.arange(45_000, 55_000, 60), 0 * seconds)
    assert "no time in common" in command("diversity", "a", "late", status=1)
    assert "no time at which" in command("diversity", "b", "gap", status=1)
    assert "with itself" in command("diversity", "a", "a", status=1)


def test_the_gain_of_real_links_grows_with_their_distance(real_data, tmp_path):
    km, share, apart_db = np.transpose(list(gains(tmp_path, closest=3)))
    assert np.median(share[km < 10]) + 0.1 < np.median(share[km > 25])
    assert np.median(abs(apart_db)) < 0.1


def test_a_pair_of_known_stations_is_set_beside_p618(tmp_path):
    level = pd.DataFrame({"time": 1.7e9 + (seconds := np.arange(0, 86400, 60))})
    for name, east_deg in {"a": 15.49, "b": 15.62}.items():
        level.assign(attenuation_db=boxes(seconds, *FADES[name])).to_csv(
            log := tmp_path / "log.csv", index=False
        )
        site = write_profile(tmp_path / "s.toml", place=(47.07, east_deg, 360))
        command("process", log, "--method=none", "--out", tmp_path / name, "--station", site)
    said = json.loads(
        command("diversity", tmp_path / "a", tmp_path / "b", "--json", "--percentages=1")
    )
    assert said["distance_km"] == pytest.approx(9.845, abs=0.005)
    # For 10 dB, a is 6.506 and b 0.373; the satellite is due south, and the line runs east.
    expected_db = 6.506 * (1 - np.exp(-0.373 * 9.845)) * np.exp(-0.4925) * 1.2106 * 1.18
    assert said["gain"][0]["empirical_gain_db"] == pytest.approx(expected_db, abs=0.01)
    assert 0 < said["gain"][0]["predicted_gain_db"] < 1.303
