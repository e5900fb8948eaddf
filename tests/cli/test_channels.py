"""Several beacons and a cross-polar channel, from logs to statistics and figures."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from processing.prediction.scaling import conditional_log_attenuation, lognormal_fit
from tests.benchmarks.channels import errors_db, rms_db
from tests.support.renderers import judged_by
from tests.support.two_beacons import START_S, power_sum, two_beacons

BEACONS = "--beacon", "Q=q@39.402", "--beacon", "Ka=ka@19.701"


def stats(fadewatch, folder, *options):
    done = fadewatch("stats", folder, "--json", *options)
    assert not done.returncode, done.stderr
    return json.loads(done.stdout)


def test_two_columns_give_their_ratio_their_ranges_and_the_xpd(fadewatch, tmp_path):
    table, out = two_beacons(), tmp_path / "out"
    dip = table["time"].between(START_S + 25 * 3600, START_S + 27 * 3600)
    table["q"] -= 5 * dip
    table.to_csv(tmp_path / "log.csv", index=False)
    fadewatch("process", tmp_path / "log.csv", *BEACONS, "--cross-polar", "Ka=x", "--out", out)
    figures = stats(fadewatch, out)
    ranges_db = [figures["channels"][name]["dynamic_range_db"] for name in ("Ka", "Q")]
    assert ranges_db == [None, pytest.approx(29, abs=1)]
    assert figures["channels"]["Ka"] == stats(fadewatch, out / "Ka")
    [scaling], [xpd] = figures["scaling"], figures["xpd"]
    assert (scaling["lower"], scaling["ratio"]) == ("Ka", pytest.approx(3.1, abs=0.05))
    assert scaling["scintillation_ratio"] == pytest.approx(0.06 / 0.04, abs=0.05)
    assert [row["ratio"] for row in scaling["equiprobable"]] == pytest.approx(
        [3.1] * len(scaling["equiprobable"]), abs=0.1
    )
    assert xpd["isolation_db"] == pytest.approx(38, abs=0.1)
    for row in xpd["by_attenuation"][:10]:
        true_db = -power_sum(-38.0, -40 + 20 * np.log10(row["attenuation_db"]))
        assert row["median_db"] == pytest.approx(true_db, abs=0.5)
    [one_percent] = [row["xpd_db"] for row in xpd["not_exceeded"] if row["percent"] == 1]
    assert one_percent == pytest.approx((table["ka"] - table["x"]).quantile(0.01), abs=0.2)

    upper = pd.read_csv(out / "Q/attenuation/2026-05-02.csv", comment="#")
    assert upper["excess_db"][dip[43200:].to_numpy()].abs().median() < 0.1
    events = pd.read_csv(out / "Ka/events.csv", comment="#")
    assert events["note"][2] == "as in Q"  # only Q shows that drizzle
    assert fadewatch("process", "--update", "--out", out).stdout.count("again: 0") == 3
    assert not fadewatch("figure", out, "hysteresis", "--out", tmp_path / "loop.svg").returncode
    assert not fadewatch("report", out, "--out", tmp_path / "report.pdf").returncode
    text = " ".join(judged_by("pdftotext", tmp_path / "report.pdf", "-").split())
    assert re.search("Excess attenuation.*Scaling, Q over Ka.*cannot be cancelled", text)


def test_a_profiles_channels_need_no_option(fadewatch, tmp_path):
    span = "--start", "2026-03-01", "--days", 6, "--rate", 0.1, "--seed", 2
    fadewatch("simulate", "--out", tmp_path / "logs", "--channels", *span)
    station = "--station", tmp_path / "logs/station.toml"
    fadewatch(
        "process", *station, "--soundings", tmp_path / "logs/soundings", "--out", tmp_path / "out"
    )
    figures = stats(fadewatch, tmp_path / "out", *station)
    assert list(figures["channels"]) == ["Ka", "Q", "Ka-cross"]
    assert figures["scaling"][0]["ratio"] == pytest.approx(3.1, abs=0.1)
    assert "at 39.402 GHz" in json.loads((tmp_path / "out/Q/summary.json").read_text())["clear_air"]


def test_the_real_third_channel_fades_about_twice_as_deeply(beacon_data, fadewatch, tmp_path):
    beacons = "--beacon", "one=Amp_Channel-1@20.2", "--beacon", "three=Amp_Channel-3@30.5"
    fadewatch("process", beacon_data / "NARL_6_5_2022.txt", *beacons, "--out", tmp_path)
    assert stats(fadewatch, tmp_path)["scaling"][0]["ratio"] == pytest.approx(2, abs=0.3)


def test_two_channels_give_a_better_reference_than_each_alone(tmp_path):
    runs = [errors_db(7000, tmp_path / "log.csv")]
    for name in ("Ka", "Q"):
        assert rms_db(runs, name, "together") < rms_db(runs, name, "alone")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--beacon", "Ka=ka"], "NAME=COLUMN@GHZ"),
        (["--beacon", "../up=ka@20"], "can name a folder"),
        (["--beacon", "a=ka@20", "--beacon", "A=q@40"], "two channels are called"),
        ([*BEACONS, "--cross-polar", "other=x"], "that of its --beacon"),
        ([*BEACONS, "--column", "x"], "is for one channel"),
        (["--beacon", "Ka=ka@20", "--beacon", "Q=none@40"], "no level column called"),
    ],
)
def test_a_wrong_channel_says_why_and_writes_nothing(fadewatch, tmp_path, options, said):
    two_beacons(1, 600).to_csv(tmp_path / "log.csv", index=False)
    done = fadewatch("process", tmp_path / "log.csv", *options, "--out", tmp_path / "out")
    assert (done.returncode, said in done.stderr, (tmp_path / "out").exists()) == (1, True, False)


def test_the_conditional_law_is_that_of_a_joint_lognormal():
    xi, normal = 0.19, np.random.default_rng(0).normal(size=(2, 1_000_000))  # for f2 = 2·f1
    lower_db = np.exp(-0.5 + 1.1 * normal[0])
    upper_db = np.exp(0.7 + 1.0 * (np.sqrt(1 - xi**2) * normal[0] + xi * normal[1]))
    shares = np.array([0.3, 0.1, 0.03, 0.01])
    fits = (lognormal_fit(np.quantile(own, 1 - shares), shares) for own in (lower_db, upper_db))
    mean, deviation = conditional_log_attenuation(np.array([4.0]), 2, *fits)
    seen = np.log(upper_db[abs(lower_db - 4) < 0.05])
    assert (mean[0], deviation) == pytest.approx((seen.mean(), seen.std()), abs=0.015)
