"""A paper's tables, against a few lines of pandas on the rows of the results."""

import dataclasses
import json
import shutil

import itur
import numpy as np
import pandas as pd
import pytest
from itur.models import itu840

import fadewatch as fw
from processing.reporting.registry import FIGURES
from station.settings.profile_file import load_profile, presets
from tests.benchmarks.confidence import coverage, showers_db
from tests.support import ROOT
from tests.support.renderers import rendered
from tests.support.studies import command


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    """It spans the start of summer time in Rome, and of a month."""
    folder = tmp_path_factory.mktemp("paper")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FADEWATCH_HOME", str(folder))
        command(
            "simulate",
            "--out",
            folder / "logs",
            "--start",
            "2026-03-22",
            "--days",
            14,
            "--rate",
            0.2,
            "--seed",
            8,
        )
        command(
            "process",
            folder / "logs",
            "--soundings",
            folder / "logs/soundings",
            "--out",
            folder / "out",
        )
    rows = read(folder, "out/attenuation/*").dropna(subset="excess_db")
    rate = (
        rows["excess_db"].resample("10min", label="right").mean().where(lambda db: db > 0.5, 0) * 3
    )
    rate.round(1).rename("rain (mm/h)").to_csv(folder / "gauge.csv")
    return folder


def read(folder, pattern):
    table = pd.concat(pd.read_csv(path, comment="#") for path in sorted(folder.glob(pattern)))
    return table.set_index(pd.to_datetime(table.pop("time_utc"))) if "time_utc" in table else table


def percent_at(listed, level_db):
    return next(row["percent"] for row in listed if row["attenuation_db"] == level_db)


@pytest.mark.parametrize(
    "options",
    [
        ["hours"],
        ["hours", "--local-time", "Europe/Rome"],
        ["month"],
        ["season"],
        ["weather", "--gauge"],
    ],
)
def test_each_class_has_the_percentage_of_its_own_time(campaign, options):
    def classes(index):
        if options[0] == "weather":
            rate = (
                read(campaign, "gauge.csv")
                .iloc[:, 0]
                .reindex(index.floor("10min") + pd.Timedelta("10min"))
            )
            return np.select([rate >= 5, rate > 0], ["heavy rain", "light rain"], "no rain")
        quarter = index.tz_convert(options[2] if options[1:] else "UTC").hour // 6 * 6
        hours = [f"{hour:02}-{hour + 6:02}" for hour in quarter]
        return np.array(
            {"hours": hours, "month": index.strftime("%Y-%m"), "season": ["MAM"] * len(index)}[
                options[0]
            ]
        )

    gauge = [campaign / "gauge.csv"] * (options[0] == "weather")
    told = "--json", "--filter-hz=0", "--by", *options, *gauge
    figures = json.loads(command("stats", campaign / "out", *told))
    rows = read(campaign, "out/attenuation/*").dropna(subset="excess_db")
    expected = (100 * (rows["excess_db"] > 2)).groupby(classes(rows.index)).mean()
    assert {n: percent_at(own, 2) for n, own in figures["conditioned"].items()} == pytest.approx(
        expected.to_dict(), rel=2e-3, abs=1e-3
    )
    windows = read(campaign, "out/scintillation/*")
    windows = windows[windows["state"].isin(["clear", *["rain"] * len(gauge)])]
    for name, sigma_db in windows["sigma_db"].groupby(classes(windows.index)):
        row = min(
            figures["conditioned_scintillation"][name], key=lambda row: abs(row["percent"] - 30)
        )
        assert row["sigma_db"] == pytest.approx(
            sigma_db.quantile(1 - row["percent"] / 100), abs=1e-4
        )


def test_the_tables_agree_with_the_rows(campaign):
    others = "--gauge", campaign / "gauge.csv", "--soundings", campaign / "logs/soundings"
    command("stats", campaign / "out", *others, "--filter-hz=0", "--out", campaign / "tables")
    rows = read(campaign, "out/attenuation/*").dropna(subset="excess_db")

    def table(name):
        return pd.read_csv(campaign / "tables" / f"{name}.csv", comment="#", index_col=0)

    exceeded = table("excess-attenuation-exceeded")
    for percent in (50, 10, 1):
        assert float(exceeded["measured_db"][percent]) == pytest.approx(
            rows["excess_db"].quantile(1 - percent / 100), abs=0.021
        )
    level_db, one = float(exceeded["measured_db"][1]), exceeded.loc[1]
    assert one["events"] == (read(campaign, "out/events.csv")["peak_db"] >= level_db).sum()
    assert one["lower_limit_db"] < level_db
    ten = exceeded.loc[10]
    assert ten["lower_limit_db"] <= float(ten["measured_db"]) < ten["upper_limit_db"]

    above = rows["excess_db"] > 3
    runs_s = 5 * above.groupby((above != above.shift()).cumsum()).agg(["first", "size"])
    fades_s, between_s = (
        runs_s["size"][runs_s["first"] > 0],
        runs_s["size"][1:-1][runs_s["first"] == 0],
    )
    assert table("number-of-fades-by-duration")["3_db"][60] == (fades_s >= 60).sum() > 0
    assert table("fade-time-in-seconds-by-duration")["3_db"][60] == fades_s[fades_s >= 60].sum()
    assert table("number-of-intervals-between-fades")["3_db"][600] == (between_s >= 600).sum()
    assert table("fade-slope-exceeded").iloc[:, 0].is_monotonic_decreasing

    rate = read(campaign, "gauge.csv").iloc[:, 0]
    assert table("rain-rate-and-attenuation-exceeded")["rain_rate_mm_h"][1] == rate.quantile(
        0.99, "higher"
    )

    ascents = (
        fw.soundings(campaign / "logs/soundings", frequency_ghz=19.701, elevation_deg=37.55)
        .to_dataframe()
        .loc["2026-03-22":"2026-04-05 00:00"]
    )
    through = 10 ** (-rows["total_db"].quantile([0.5, 0.99]).to_numpy() / 10)
    sky_k = ascents["tmr_k"].mean() * (1 - through) + 2.7 * through
    noise = table("sky-noise-exceeded")
    assert noise["sky_noise_k"][[50, 1]].tolist() == pytest.approx(sky_k, abs=1.3)
    assert noise["loss_of_g_t_db"][1] == pytest.approx(
        10 * np.log10(1 + np.ptp(sky_k) / 10**2.54), abs=0.03
    )
    april = ascents.loc["2026-04"][["total_db", "vapour_db", "oxygen_db", "cloud_db"]].mean()
    assert table("month-after-month").loc["2026-04"].iloc[1:].tolist() == pytest.approx(
        april.tolist(), abs=2e-4
    )
    sigma_db = read(campaign, "out/scintillation/*").query("state == 'clear'")["sigma_db"]
    near = pd.Series(
        {
            at: own.mean()
            for at in ascents.index
            if len(own := sigma_db[at - pd.Timedelta("1h") : at + pd.Timedelta("1h")]) >= 10
        }
    )
    assert table("sigma-against-water")["correlation"].iloc[0] == pytest.approx(
        near.corr(ascents["vapour_mm"]), abs=0.002
    )

    noon = table("sigma-against-water").query("launched == '12 UTC'")["correlation"].iloc[0]
    assert noon == pytest.approx(near.at_time("12:00").corr(ascents["vapour_mm"]), abs=0.002)

    total = table("total-attenuation-exceeded")["predicted_db"]
    place = 45.4, 9.48333, 19.701, 37.55, 5, 5
    parts = itur.atmospheric_attenuation_slant_path(*place, hs=0.083, return_contributions=True)
    clear_air_db = (parts[0] + parts[1]).value  # the maps' gases and cloud, and not the record's
    assert total[0.001] - exceeded["predicted_db"][0.001] == pytest.approx(clear_air_db, abs=0.03)


def test_every_figure_of_a_full_report_can_be_asked_for(campaign, tmp_path):
    others = "--gauge", campaign / "gauge.csv", "--soundings", campaign / "logs/soundings"
    command("report", campaign / "out", *others, "--full", "--out", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert all(
        f">{title}</h2>" in report for title in ("By weather", "Sky noise", "Tmr", "Two days")
    )
    days = "--days", "2026-03-23", "2026-04-01"
    command("figure", campaign / "out", "two-days", *days, "--out", tmp_path / "days.csv")
    numbers, windows = (
        read(tmp_path, "days.csv"),
        read(campaign, "out/scintillation/2026-04-01.csv"),
    )
    assert numbers["2026_04_01_db"].dropna().tolist() == pytest.approx(
        windows.query("state != 'unsteady'")["sigma_db"].tolist()
    )
    assert {"two-days", "tmr", "by-weather"} <= set(FIGURES)


def test_ascents_are_joined_by_a_line_and_their_lack_is_named(campaign, tmp_path, fadewatch):
    bare = shutil.copytree(
        campaign / "out", tmp_path / "out", ignore=lambda *_: ["study.toml", "command.json"]
    )
    figure = "figure", bare, "clear-air", "--out", tmp_path / "air.svg"
    assert "needs --soundings" in fadewatch(*figure).stderr
    command(*figure, "--soundings", campaign / "logs/soundings")
    red, _, blue = rendered(tmp_path / "air.svg")[100:].transpose(2, 0, 1)
    assert (blue - red > 100).any(axis=0).mean() > 0.75  # the total's line crosses the axes


def test_the_terminal_shows_only_the_classes_that_were_asked_for(campaign):
    printed = command("stats", campaign / "out", "--by", "season")
    assert ("MAM" in printed, "00-06" in printed, "Availability" in printed) == (True, False, False)


def test_the_intervals_hold_the_simulators_truth_about_as_often_as_they_say():
    held, two_ended = coverage(showers_db, 60, 90)
    assert two_ended[:2].min() > 0.9
    assert held.min() > 0.9  # 95 %, less two standard errors of 60 campaigns
    assert held[:2].mean() < 1


def test_the_tilt_follows_the_skew_unless_it_was_stated():
    alphasat = next(each for each in presets() if each.satellite.name == "Alphasat")

    def tilt_deg(**changes):
        return dataclasses.replace(
            alphasat, satellite=dataclasses.replace(alphasat.satellite, **changes)
        ).tilt_deg

    found = [
        tilt_deg(),
        tilt_deg(polarisation="horizontal"),
        tilt_deg(polarisation="circular"),
        tilt_deg(tilt_deg=80),
    ]
    assert found == pytest.approx([75.1, -14.9, 45, 80], abs=0.05)
    assert load_profile(ROOT / "tests/stored/0.1/station.toml").tilt_deg != 90
    answer = json.loads(command("predict", "cross-polar", "--station", alphasat.path, "--json"))
    assert answer["xpd_db"] == pytest.approx(19.58, abs=0.02)


def test_the_calculators_of_bands_gases_and_fog(real_data):
    assert [
        fw.predict("band", frequency_ghz=ghz)["satellite_band"][0] for ghz in (12, 19.701, 39.402)
    ] == ["Ku", "Ka", "Q"]
    row = pd.read_csv(
        real_data / "itu/ITURP676-13_gamma.csv", skiprows=[1], encoding="latin-1"
    ).iloc[21]
    air = {
        "temperature_c": row["T"] - 273.15,
        "vapour_g_per_m3": row["rho"],
        "pressure_hpa": row["P"] + row["rho"] * row["T"] / 216.7,
    }
    assert fw.predict("gases", frequency_ghz=row["f"], **air)["total_db_per_km"][
        0
    ] == pytest.approx(row["gamma"], rel=1e-5)
    peer = 0.5 * itu840.specific_attenuation_coefficients(39.402, 15)
    assert fw.predict("fog", frequency_ghz=39.402)["db_per_km"][0] == pytest.approx(peer, rel=1e-3)
    assert fw.predict("gamma-drops", shape=-3, intercept=500, slope=1.5)["db_per_km"][0] > 0
