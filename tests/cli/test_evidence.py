"""What `process` takes as evidence besides the level, and what it says of its doubts."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.support import CASES
from tests.support.drizzle import DRIZZLE, TIMES, write_drizzle, write_rain


def events(folder):
    return pd.read_csv(folder / "events.csv", comment="#")


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.mark.parametrize("source", ["gauge", "weather", "radiometer"])
def test_rain_at_the_ground_makes_an_event_of_a_fade_too_shallow_alone(fadewatch, tmp_path, source):
    log, seen = write_drizzle(tmp_path), write_rain(tmp_path, source)
    fadewatch("process", log, "--out", tmp_path / "alone")
    assert events(tmp_path / "alone").empty
    done = fadewatch(
        "process", log, f"--{source}", seen, "--station=spino", "--out", tmp_path / "told"
    )
    assert done.returncode == 0, done.stderr
    (start,), (end,) = (events(tmp_path / "told")[name] for name in ("start_utc", "end_utc"))
    assert start < "2022-05-17T11:00" < "2022-05-17T13:00" < end
    rows = pd.read_csv(tmp_path / "told" / "attenuation" / "2022-05-17.csv", comment="#")
    true_db = DRIZZLE[TIMES.day == 17]
    assert np.mean((rows["excess_db"] - true_db)[true_db > 0.2]) == pytest.approx(0, abs=0.08)
    assert source in summary(tmp_path / "told")["rain_seen_by"][0]


def test_a_dry_gauge_hides_no_storm_and_one_of_other_days_is_named(fadewatch, tmp_path):
    log, gauge = CASES / "whole_db_steady.csv", tmp_path / "dry.csv"
    minutes = pd.date_range("2031-04-14", "2031-04-17", freq="min")
    pd.DataFrame({"time": minutes, "rain_mm_h": 0}).to_csv(gauge, index=False)
    fadewatch("process", log, "--gauge", gauge, "--out", tmp_path / "out")
    assert list(events(tmp_path / "out")["peak_db"]) == pytest.approx([14, 6], abs=0.1)
    figures = json.loads(fadewatch("stats", tmp_path / "out", "--json").stdout)
    (five,) = [row for row in figures["exceedance"] if row["attenuation_db"] == 5]
    assert five["percent"] == pytest.approx(1.94, abs=0.01)
    done = fadewatch("process", log, "--gauge", write_rain(tmp_path), "--out", tmp_path / "out")
    assert "2022-05-16 to 2022-05-18, and misses the logs" in done.stderr


def test_a_fill_value_is_named_left_out_and_can_be_overruled(fadewatch, tmp_path):
    log = CASES / "fill_minus_99_9.csv"
    assert "Fill value -99.9" in fadewatch("inspect", log).stdout
    assert json.loads(fadewatch("inspect", log, "--json").stdout)["min_db"] > -40
    assert "taken for a fill value" in fadewatch("process", log, "--out", tmp_path).stderr
    assert (events(tmp_path).empty, summary(tmp_path)["fill_values_db"]) == (True, [-99.9])
    figures = json.loads(fadewatch("stats", tmp_path, "--json").stdout)
    assert not any(row["percent"] for row in figures["exceedance"] if row["attenuation_db"] >= 1)
    kept = fadewatch("inspect", log, "--fill-value", "none", "--json")
    assert json.loads(kept.stdout)["min_db"] == -99.9


def test_the_days_to_look_at_are_printed_stored_and_reported(fadewatch, tmp_path):
    done = fadewatch("process", CASES / "steady_rain_missed.csv", "--out", tmp_path / "out")
    reason = "a fade has no clear sky on one side"
    assert f"2031-04-14  0.5 dB  {reason}" in done.stdout
    (day,) = summary(tmp_path / "out")["days_to_check"]
    assert (day["day"], day["reasons"]) == ("2031-04-14", [reason])
    fadewatch("report", tmp_path / "out", "--out", tmp_path / "report.html")
    assert reason in (tmp_path / "report.html").read_text().partition("Days to look at")[2]
