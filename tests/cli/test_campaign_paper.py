"""What a campaign of several years publishes: its years, its model tests, and its paper."""

import json
import re

import itur
import numpy as np
import pandas as pd
import pytest

import fadewatch as fw
from processing.errors import InputError
from processing.formats.model_curves import read_model_curves
from processing.formats.results.latex import table_latex
from processing.study.own_models import own_models
from processing.tables import BEYOND_RANGE, Column, Table
from tests.support.renderers import judged_by
from tests.support.results import boxes, results
from tests.support.sites import write_profile
from tests.support.studies import command, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
STEP_S = 600
YEARS = [("2021-04", "2022-03"), ("2022-04", "2023-03")]
MODEL = pd.DataFrame({"percent": [2, 1, 0.1, 0.01], "ka_db": [1.5, 3, 12, 30]})
ARTICLE = r"""\documentclass[twocolumn,10pt]{article}
\setlength{\textwidth}{181mm}\setlength{\columnsep}{5mm}
\setlength{\oddsidemargin}{-10mm}
\begin{document}
%s
\end{document}
"""


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    """Two beacons and a gauge from 15 March 2021 to June 2023. The second year is the wetter."""
    folder, random = tmp_path_factory.mktemp("campaign"), np.random.default_rng(3)
    times = pd.date_range("2021-03-15", "2023-06-01", freq=f"{STEP_S}s", inclusive="left", tz="UTC")
    ka_db = np.zeros(len(times))
    for first in range(40, len(times) - 40, 430):
        wetness = (1.5 if times[first] >= pd.Timestamp("2022-04", tz="UTC") else 1) * (
            1 + 0.5 * np.sin(times[first].month / 2)
        )
        ka_db[first : first + 18] = wetness * random.gamma(2, 2) * np.hanning(18)
    ka_db = (ka_db * 10).round() / 10
    truth = pd.DataFrame({"ka": ka_db, "q": 2.5 * ka_db, "rain": 4 * ka_db}, times.rename("time"))
    truth[["ka", "q"]].add_suffix("_attenuation_db").to_csv(folder / "log.csv")
    truth["rain"].rename("rain_rate_mm_h").to_csv(folder / "gauge.csv")
    MODEL.to_csv(folder / "mine.csv", index=False)
    beacons = "--beacon=Ka=ka_attenuation_db@19.701", "--beacon=Q=q_attenuation_db@39.402"
    station = "--station", write_profile(folder / "graz.toml")
    more = "--gauge", folder / "gauge.csv", "--model", folder / "mine.csv", "--rate-law", "1.1,1.05"
    command("process", folder / "log.csv", "--out", folder / "out", *beacons, *station, *more)
    return folder, truth


@pytest.fixture(scope="module")
def figures(campaign):
    return json.loads(command("stats", campaign[0] / "out", "--json"))


def exceeded(values, percent):
    return np.quantile(values, 1 - percent / 100, method="inverted_cdf")


def test_years_run_from_the_first_full_month_and_a_part_is_labelled(campaign, figures):
    years = figures["channels"]["Ka"]["years"]
    assert {name: year["is_part"] for name, year in years.items()} == {
        "2021-03": True,
        "2021-04 to 2022-03": False,
        "2022-04 to 2023-03": False,
        "2023-04 to 2023-05": True,
    }
    assert years["2022-04 to 2023-03"]["valid_s"] == 365 * 86400


def test_the_user_may_begin_the_year_in_another_month(campaign):
    folder, _ = campaign
    text = command("stats", folder / "out" / "Ka", "--by", "year", "--year-start", "January")
    assert re.findall(r"(?m)^20\d\d(?: \(part\))?", text) == ["2021 (part)", "2022", "2023 (part)"]
    assert "--year-start must be a month" in command(
        "stats", folder / "out", "--year-start", "13", status=1
    )


def test_the_spread_between_the_whole_years(campaign, figures):
    truth, ka = campaign[1], figures["channels"]["Ka"]
    years = [truth.loc[first:last] for first, last in YEARS]
    for percent in (1, 0.1):
        [row] = [row for row in ka["variability"] if row["percent"] == percent]
        each_db = np.array([exceeded(year["ka"], percent) for year in years])
        assert row == pytest.approx(
            {
                "percent": percent,
                "years": 2,
                "mean_db": each_db.mean(),
                "std_db": each_db.std(ddof=1),
                "min_db": each_db.min(),
                "max_db": each_db.max(),
            },
            abs=0.06,
        )
    [rain] = [row for row in ka["rain_rate_variability"] if row["percent"] == 0.1]
    rates_mm_h = [1.1 * exceeded(year["rain"], 0.1) ** 1.05 for year in years]
    assert [rain["min_mm_h"], rain["max_mm_h"]] == pytest.approx(sorted(rates_mm_h), rel=0.02)
    [fades] = [row for row in ka["fade_variability"] if row["threshold_db"] == 5]
    counts = [((year["ka"] > 5).astype(int).diff() == 1).sum() for year in years]
    assert [fades["min"], fades["max"]] == sorted(counts)


def test_the_years_stand_beside_p678(campaign, figures):
    truth, ka = campaign[1], figures["channels"]["Ka"]
    [level_db] = [row["attenuation_db"] for row in ka["percentiles"] if row["percent"] == 1]
    percents = [100 * (truth.loc[first:last, "ka"] > level_db).mean() for first, last in YEARS]
    [row] = [row for row in ka["variability_p678"] if row["percent"] == 1]
    assert row["std_percent"] == pytest.approx(np.std(percents, ddof=1), rel=0.02)
    lags_s = 60.0 * np.abs(np.arange(-525959, 525960))
    summed = np.exp(-0.0265 * lags_s ** (0.286 - 0.0396 * np.log(0.01))).sum()
    assert row["p678_std_percent"] == pytest.approx(100 * (0.0099 * summed / 525960) ** 0.5, 1e-3)


def test_each_calendar_month_is_pooled_over_the_years(campaign, figures):
    truth, may = campaign[1], figures["channels"]["Q"]["calendar_months"]["May"]
    [percent] = [row["percent"] for row in may["exceedance"] if row["attenuation_db"] == 6]
    assert may["valid_s"] == 3 * 31 * 86400
    assert percent == pytest.approx(100 * (truth["q"][truth.index.month == 5] > 6).mean(), 1e-4)


def test_every_model_is_scored_in_one_table(figures):
    rows = {(r["statistic"], r["beacon"], r["model"]): r for r in figures["model_tests"]}
    assert {key[0] for key in rows} >= {"excess", "worst month", "rain rate", "scaling"}
    assert ("excess", "Q", "mine") not in rows
    ka = figures["channels"]["Ka"]
    measured = {r["percent"]: r["attenuation_db"] for r in ka["percentiles"] if r["percent"] <= 1}
    percents = np.array([p for p, db in measured.items() if not isinstance(db, str)])
    measured_db = np.array([measured[percent] for percent in percents])

    def by_itur(**rate):
        link = 47.07, 15.49, 19.701, 35.1
        each = (
            itur.models.itu618.rain_attenuation(*link, 0.36, p, tau=45, **rate) for p in percents
        )
        return np.array([attenuation.value for attenuation in each]).ravel()

    log_db = np.log(MODEL["ka_db"][::-1])
    predicted = {
        "mine": np.exp(np.interp(np.log(percents), np.log(MODEL["percent"][::-1]), log_db, np.nan)),
        "P.618-14": by_itur(),
        "P.618-14, gauge's R0.01": by_itur(R001=ka["gauge_rate_001_mm_h"]),
    }
    for model, predicted_db in predicted.items():
        errors = np.minimum(measured_db / 10, 1) ** 0.2 * np.log(predicted_db / measured_db)
        errors, row = errors[np.isfinite(errors)], rows["excess", "Ka", model]
        assert [row["mean"], row["deviation"], row["rms"], row["points"]] == pytest.approx(
            [errors.mean(), errors.std(), np.sqrt(np.mean(errors**2)), len(errors)], abs=0.01
        )


def test_a_slow_gauge_predicts_only_by_the_users_law(campaign, tmp_path):
    folder, _ = campaign
    (tmp_path / "out").mkdir()
    seconds = np.arange(0, 2 * 86400, 60.0)
    results(tmp_path / "out", seconds, boxes(seconds, (3000, 9000, 5)))
    times = pd.date_range("2022-05-31", periods=576, freq="5min", tz="UTC")
    rain = pd.DataFrame({"time": times, "rain_mm_h": 20.0 * (abs(np.arange(576) - 20) < 9)})
    rain.to_csv(tmp_path / "gauge.csv", index=False)
    given = tmp_path / "out", "--gauge", tmp_path / "gauge.csv", "--station", folder / "graz.toml"
    for law, rate_mm_h in {(): 20, ("--rate-law", "0.9,1.1"): 0.9 * 20**1.1}.items():
        said = json.loads(command("stats", *given, *law, "--json"))
        assert said["gauge_rate_001_mm_h"] == pytest.approx(rate_mm_h)
        command("figure", *given, "exceedance", *law, "--out", tmp_path / "f.svg")
        assert ("R0.01</text>" in (tmp_path / "f.svg").read_text()) == bool(law)


def test_stats_prints_one_screen_with_the_beacons_side_by_side(campaign, figures):
    text = command("stats", campaign[0] / "out")
    assert len(text.splitlines()) <= 40
    assert max(map(len, text.splitlines())) <= 100
    assert "2021-03-15 to 2023-05-31" in text
    assert "Q: Availability 100.00 %" in text
    [cells] = [line.split() for line in text.splitlines() if line.startswith("0.1 ")]
    for name, cell in {"Ka": cells[1], "Q": cells[3]}.items():
        rows = figures["channels"][name]["percentiles"]
        assert [float(cell)] == [row["attenuation_db"] for row in rows if row["percent"] == 0.1]
    assert re.search(r"(?m)^excess +mine ", text)
    assert "Number of fades by duration" in command("stats", campaign[0] / "out" / "Ka", "--all")


def test_the_report_is_the_paper_and_the_full_one_adds_the_rest(campaign, tmp_path):
    command("report", campaign[0] / "out", "--out", tmp_path / "r.pdf")
    pages = judged_by("pdftotext", "-layout", tmp_path / "r.pdf", "-").split("\f")[:-1]
    assert len(pages) <= 14
    assert "P.676" in pages[0]
    text = " ".join(" ".join(pages).split())
    for said in ("Excess attenuation exceeded", "From year to year", "Model tests", "mine"):
        assert said in text
    assert "By time of day" not in text
    days = "--start", "2021-04-01", "--end", "2021-04-09"
    command("report", campaign[0] / "out", *days, "--full", "--out", tmp_path / "full.html")
    assert "Q: By time of day" in (tmp_path / "full.html").read_text()


def compiled(folder, latex):
    """The text of each page. LaTeX says if anything is wider than its column or over a page."""
    (folder / "paper.tex").write_text(ARTICLE % latex)
    options = "-interaction=nonstopmode", "-halt-on-error", f"-output-directory={folder}"
    judged_by("pdflatex", *options, folder / "paper.tex")
    log = (folder / "paper.log").read_text(errors="replace")
    assert not re.findall(r"Overfull.*|.*too large.*|.*multiply.defined.*|Missing char.*", log)
    return judged_by("pdftotext", "-layout", folder / "paper.pdf", "-")


def test_every_table_compiles_and_fits_a_two_column_article(campaign, figures, tmp_path):
    latex = command("stats", campaign[0] / "out", "--latex")
    labels = re.findall(r"\\label\{tab:(.*)\}", latex)
    assert {"paper-excess", "model-tests", "q-events"} <= set(labels)
    assert len(labels) == len(re.findall(r"(?m)^% ", latex))
    text = compiled(tmp_path, latex)
    events = sum(channel["events"] for channel in figures["channels"].values())
    assert len(re.findall(r"\d{4}-\d\d-\d\d \d\d:\d\d", text)) == events + 10


def test_a_table_of_any_width_and_text_fits(tmp_path):
    wide = {Column(f"c{n}", f"Mean of WWW {n}", "dB"): [1234.5, BEYOND_RANGE] for n in range(30)}
    notes = {Column("a", "Name"): ["W" * 300, "x"], Column("b", "Note"): ["50 % & more " * 30, "#"]}
    tables = Table("wide", "Wide", wide), Table("notes", "Notes", notes)
    text = compiled(tmp_path, "".join(table_latex(each, {}) for each in tables))
    assert (text.count("W") > 300 + 90, text.count("1234"), text.count("&")) == (True, 32, 30)


def test_the_user_chooses_a_tables_columns(campaign, tmp_path):
    given = "stats", campaign[0] / "out", "--out", tmp_path, "--end", "2021-04-30"
    command(*given, "--latex-columns", "paper-excess=time_percent,q_measured_db,ka_measured_db")
    latex = (tmp_path / "paper-excess.tex").read_text()
    assert latex.startswith("% paper-excess=time_percent,q_measured_db,ka_measured_db\n")
    assert r"\begin{tabular}{rrr}" in latex
    assert "ka_predicted_db" in table(tmp_path / "paper-excess.csv")
    assert "has time_percent," in command(*given, "--latex-columns", "paper-excess=x", status=1)
    assert "paper-excess" in command(*given, "--latex-columns", "paper-exces=x", status=1)


def test_an_axis_ends_near_its_data_and_all_beacons_share_a_plot(campaign):
    folder, truth = campaign
    sheet = fw.figure(folder / "out", "exceedance", channel="all", end="2021-06-30")
    deepest_db = truth.loc[:"2021-06-30", "q"].max()
    assert 0.5 * deepest_db < sheet.axes[0].get_xlim()[1] < 1.2 * deepest_db
    legend = [text.get_text() for text in sheet.legends[0].get_texts()]
    assert legend[:3] == ["Ka", "Q", "P.618-14"]
    assert "mine" in legend


@pytest.mark.parametrize(
    "text",
    [
        "percent,attenuation_db\n1,2\n0.1,8\n0.01,20\n",
        "1,2\n0.1,8\n0.01,20\n",
        "A (dB);p (%)\n20;0,01\n8;0,1\n2;1\n",
        "# My model\nTime percentage\tRain attenuation\n1\t2\n0.1\t8\n1e-2\t20\n",
    ],
)
def test_a_model_is_read_as_people_save_it(tmp_path, text):
    (tmp_path / "m.csv").write_text(text)
    [curve] = read_model_curves(tmp_path / "m.csv")
    assert curve.at(np.array([0.01, 0.1**0.5, 5])) == pytest.approx([20, 4, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("2,1\n8,0.1\n20,0.01\n", "cannot tell which column"),
        ("percent,db\n99,2\n99.9,8\n99.99,20\n", "rises with the percentage"),
        ("probability,db\n0.01,2\n0.001,8\n", "named as a percentage"),
        ("percent,db\n1,2\n0.1,8\n0.03,1O\n0.01,20\n", "line 4"),
        ("percent,db\n#DIV/0!,2\n0.1,8\n0.01,20\n", "line 2"),
        ("percent,db\n1,2\n0.1,8\n", "which of Ka, Q is this model for"),
    ],
)
def test_a_model_that_could_be_misread_is_refused(tmp_path, text, said):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(InputError, match=said):
        own_models([tmp_path / "m.csv"], ["Ka", "Q"])


def test_time_diversity_pairs_each_moment_with_a_later_one_also_across_midnight(tmp_path):
    seconds = np.arange(0, 3 * 86400, 10.0)
    since_s = seconds - 86400 + 1500
    excess_db = np.round(np.clip(12 - abs(since_s) / 400, 0, None), 4)
    results(tmp_path, seconds, excess_db, np.where(excess_db > 0, "E", ""))
    rows = json.loads(command("stats", tmp_path, "--json", "--filter-hz", 0))["time_diversity"]
    for delay_s in (60, 600, 3600):
        [row] = [row for row in rows if (row["delay_s"], row["percent"]) == (delay_s, 0.5)]
        now_db, later_db = excess_db[: -delay_s // 10], excess_db[delay_s // 10 :]
        lesser_db = exceeded(np.minimum(now_db, later_db), 0.5)
        assert row["lesser_db"] == pytest.approx(lesser_db, abs=0.05)
        assert row["gain_db"] == pytest.approx(delay_s / 800, abs=0.05)


def test_scintillation_is_given_against_the_attenuation_of_the_whole_record(tmp_path):
    times, random = pd.date_range("2026-03-01", periods=86400, freq="2s"), np.random.default_rng(2)
    rain_db = np.clip(10 - abs(np.arange(86400) % 43200 - 20000) / 600, 0, None)
    sigma_db = 0.1 * np.maximum(rain_db, 1) ** (5 / 12)
    level = pd.Series(
        -60 - rain_db + random.normal(0, sigma_db), times.rename("time"), name="level"
    )
    level.to_csv(tmp_path / "log.csv")
    command("process", tmp_path / "log.csv", "--out", tmp_path / "out")
    rows = json.loads(command("stats", tmp_path / "out", "--json"))["scintillation_in_rain"]
    deep = pd.DataFrame(rows).query("attenuation_db > 1")
    assert len(deep) >= 6
    true_db = 0.1 * deep["attenuation_db"] ** (5 / 12)
    assert deep["median_db"].to_numpy() == pytest.approx(true_db, rel=0.08)


@pytest.mark.parametrize(("count", "status"), [(9, 1), (10, 0)])
def test_a_curve_of_durations_needs_ten_fades(tmp_path, count, status):
    seconds = np.arange(0, 86400, 10.0)
    fades = [(4000 * n + 500, 4000 * n + 900 + 50 * n, 4) for n in range(count)]
    results(tmp_path, seconds, boxes(seconds, *fades))
    said = command(
        "figure", tmp_path, "fade-probability", "--out", tmp_path / "f.csv", status=status
    )
    assert ("needs 10 fades" in said) == bool(status)


@pytest.mark.parametrize("name", ["process", "stats", "report", "figure", "inspect", "template"])
def test_help_shows_a_dozen_flags_and_help_all_every_one(name, fadewatch):
    short, every = (
        set(re.findall(r"(?m)^  (--[\w-]+)", fadewatch(name, flag).stdout))
        for flag in ("--help", "--help-all")
    )
    assert 6 < len(short) <= 14
    assert short < every
    assert "--time-format" in every
