"""A figure can be finished, by the command, in Python and in a study; and a table set in LaTeX."""

import re
import shutil
import xml.etree.ElementTree as ET

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import fadewatch as fw
from processing.figures import TIME_AXIS, Figure, Line
from processing.formats.results.latex import table_latex
from processing.reporting.finishing import Finish
from processing.reporting.paper.drawing import sheet_of
from processing.tables import Column, Table
from tests.support import utc
from tests.support.campaigns import DAY
from tests.support.renderers import judged_by, rendered
from tests.support.results import boxes, results
from tests.support.studies import GAUGE_MM_H, LOCAL_ZONE, command, write_station

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """`both` has Ka and Q with a gauge. `wet` and `dry` have a fade a day, for twenty days."""
    folder = write_station(tmp_path_factory.mktemp("finished"))
    gauge = (
        "--gauge",
        folder / "gauge.csv",
        "--gauge-column=north",
        f"--ancillary-timezone={LOCAL_ZONE}",
    )
    command(
        "process",
        folder / "logs",
        "--station",
        folder / "logs.toml",
        *gauge,
        "--out",
        folder / "both",
    )
    seconds = np.arange(0, 20 * DAY, 60.0)
    peaks_db = np.random.default_rng(1).uniform(4, 8, 20)[(seconds // DAY).astype(int)]
    excess_db = peaks_db * np.maximum(1 - np.abs(seconds % DAY - 40000) / 9000, 0)
    for name, scale in {"wet": 1, "dry": 0.5}.items():
        results(folder / name, seconds, (scale * excess_db).round(3))
    return folder


def texts(path):
    return [own.text for own in ET.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_size_limits_and_the_users_words(folder, tmp_path):
    words = "--title", "Costs $5 & <b>more$", "--label", "_first $x$", "--label", "second"
    size = "--xlim", "-1,3", "--ylim", "0.5", "20", "--height-mm", 70, "--without-note"
    command(
        "figure",
        folder / "wet",
        "exceedance",
        "--compare",
        folder / "dry",
        *size,
        *words,
        "--out",
        out := tmp_path / "a.svg",
        "--csv",
    )
    assert rendered(out).shape[:2] == pytest.approx((700, 880), abs=1)
    said = texts(out)
    assert {*words[1::2], "−1.0", "3.0", "20"} <= set(said)
    assert not any("Ends at" in text or text == "50" for text in said)
    numbers = pd.read_csv(out.with_suffix(".csv"), comment="#", index_col=0)
    assert numbers["second"].dropna()[1.0] == pytest.approx(
        numbers["first_x"].dropna()[2.0], rel=0.01
    )
    assert "not filtered" in out.with_suffix(".csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["exceedance", "--ylim=0,10"], "--ylim must be above 0"),
        (["exceedance", "--xlim=5"], "--xlim takes a lower limit and a higher one"),
        (["exceedance", "--xlim=nan,5"], "--xlim must be from"),
        (["series", "--xlim=0,5"], "give --start and --end"),
        (["exceedance", "--label=a", "--label=b"], "curves, which are: Measured"),
        (["exceedance", "--compare=."], "holds no attenuation"),
        (["series", "--height-mm=30"], "--height-mm leaves no room"),
        (["event"], "have no event"),
    ],
)
def test_a_finish_that_cannot_be_had_is_explained(folder, tmp_path, options, cause):
    assert cause in command(
        "figure", folder / "wet", *options, "--out", tmp_path / "a.svg", status=1
    )


def test_the_band_is_the_tables_and_the_curve_says_why_it_ends(folder):
    table = fw.statistics(folder / "wet").tables["Excess attenuation exceeded"].to_dataframe()
    figure = fw.figure(folder / "wet", "exceedance")
    corners = figure.axes[0].collections[0].get_paths()[0].vertices
    limits_db = set(corners[corners[:, 1] == 10, 0])
    assert limits_db == set(table.loc[10, ["lower_limit_db", "upper_limit_db"]])
    assert len(limits_db) == 2
    assert "Ends at 0.035 %, which is 10 min" in figure.texts[0].get_text()
    limited = fw.figure(folder / "wet", "exceedance", dynamic_range_db=5)
    assert "Ends at the dynamic range, 5 dB" in limited.texts[0].get_text()


@pytest.mark.parametrize(("name", "panels"), [("exceedance", 1), ("series", 2)])
def test_a_figure_is_drawn_on_the_users_axes(folder, name, panels):
    before, sheet = dict(mpl.rcParams), mpl.figure.Figure()
    left, right = sheet.subplots(1, 2)
    assert fw.figure(folder / "both", name, channel="Q", ax=right, ylim=(1, 9)) is sheet
    FigureCanvasAgg(sheet).draw()
    assert (len(sheet.axes), bool(left.lines), bool(right.lines)) == (1 + panels, False, True)
    assert (sheet.axes[-1].get_ylim(), right.get_title()) == (
        (1, 9),
        "Q, 39.402 GHz (SIMULATED data)",
    )
    assert dict(mpl.rcParams) == before


def test_all_beacons_with_their_predictions_and_one_event_with_the_rain(folder):
    assert legend(fw.figure(folder / "both", "channels")) == ["Ka", "Q", "P.618-14"]
    assert len(fw.figure(folder / "both", "channels").axes[0].lines) == 4
    study = fw.Study.open(folder / "both")
    for figure in (fw.figure(folder / "both", "event"), study.figure("event")):
        assert legend(figure)[:2] == ["Ka, 19.701 GHz", "Q, 39.402 GHz"]
        peaks = [np.nanmax(line.get_ydata()) for axes in figure.axes for line in axes.lines]
        stored = [np.nanmax(fw.read_results(folder / "both" / n)["excess_db"]) for n in ("Ka", "Q")]
        assert peaks == [*stored, GAUGE_MM_H]


def test_a_noise_floor_is_not_drawn_as_measured(tmp_path):
    seconds = np.arange(3000.0)
    excess_db = boxes(seconds, (500, 2500, 5), (1000, 2000, 7))
    results(tmp_path, seconds, excess_db, np.where(excess_db > 10, "EF", "E"))
    figure = fw.figure(tmp_path, "series")
    assert {"Lower bound", "Noise floor"} < set(legend(figure))
    assert [np.nanmax(line.get_ydata()) for line in figure.axes[1].lines] == [5, 12]


@pytest.mark.parametrize(("step_s", "is_predicted"), [(60, True), (300, False)])
def test_a_slow_gauge_predicts_nothing(folder, tmp_path, step_s, is_predicted):
    time_s = utc("2026-03-01") + np.arange(0, 2 * DAY, step_s)
    pd.DataFrame({"time": time_s, "rain_mm_h": 20.0 * (time_s % DAY < 900)}).to_csv(
        gauge := tmp_path / "gauge.csv", index=False
    )
    figure = fw.figure(folder / "both", "exceedance", gauge=gauge, gauge_column="rain_mm_h")
    assert ("P.618-14, gauge's R0.01" in legend(figure)) == is_predicted


@pytest.mark.usefixtures("brief_reports")
def test_a_study_lists_finished_figures_and_moves_with_what_they_compare(folder, tmp_path):
    first = tmp_path / "first"
    shutil.copytree(folder / "one", first / "logs")
    study = fw.Study(first / "logs", filter_hz=0.005, latex=True)
    study.change(method="ruler").run(first / "ruler")
    figure = {
        "name": "exceedance",
        "file": "a.svg",
        "compare": first / "ruler",
        "labels": ["Auto", "Ruler"],
        "xlim": [0, 5],
    }
    study.change(figures=[figure]).run(first / "auto")
    moved = first.rename(tmp_path / "moved")
    drawn = (out := moved / "auto/figures/a.svg").read_bytes()
    out.unlink()
    command("run", moved / "auto")
    assert out.read_bytes() == drawn
    assert [text for text in texts(out) if text in ("Auto", "Ruler", "P.618-14")] == [
        "Auto",
        "Ruler",
        "P.618-14",
    ]
    assert "0.005 Hz" in (moved / "auto/statistics/fades.tex").read_text("utf-8")
    fw.Study.open(moved / "ruler").change(window_s=900).run()
    assert "compared: ../ruler/summary.json has changed" in command(
        "run", moved / "auto", "--check", status=1
    )


def test_every_table_states_its_definitions(folder, tmp_path):
    command("stats", folder / "both", "--out", tmp_path)
    tables = list(tmp_path.glob("*.csv"))
    assert len(tables) > 20
    assert [t.name for t in tables if "# definitions: " not in t.read_text("utf-8")] == []


def test_the_users_text_stays_text_in_latex():
    columns = {Column("a", "A_b"): ["[a]\\input{b}\n\n~$^<"], Column("x", "x", "°"): [-1.5]}
    table = Table("key", "50% & #1", columns, "Of 1 − F.")
    lines = table_latex(table, {}).splitlines()
    assert lines[3] == r"\caption{50\% \& \#1. Of 1 $-$ F.}"
    assert lines[8:10] == [r" & x \\", r"A\_b & ($^\circ$) \\"]
    escaped = r"{[}a]\textbackslash{}input\{b\} \textasciitilde{}\$\textasciicircum{}$<$"
    assert lines[11] == escaped + r" & $-$1.5 \\"


@pytest.mark.parametrize("width_mm", [88, 174])
@pytest.mark.parametrize("days", [6, 12, 20, 36, 70, 400])
def test_date_labels_do_not_touch_at_the_turn_of_a_month(width_mm, days):
    for end in ("2021-12-03", "2022-03-03", "2022-04-02"):
        time_s = utc(end) - np.array([days * DAY, 0.0])
        sheet = sheet_of(
            [Figure(TIME_AXIS, "y", [Line("y", time_s, time_s * 0)])],
            Finish(width_mm=width_mm),
            False,
        )
        sheet.draw_without_rendering()
        edges = np.array(
            [own.get_window_extent().intervalx for own in sheet.axes[0].get_xticklabels()]
        )
        assert len(edges) > 1
        assert (edges[1:, 0] - edges[:-1, 1]).min() > 10  # a millimetre


def test_the_report_opens_with_the_methods_and_names_no_folder(folder, tmp_path):
    command("report", folder / "both", "--filter-hz", 0.005, "--out", out := tmp_path / "r.pdf")
    sheets = judged_by("pdftotext", "-layout", out, "-").split("\f")
    first = " ".join(sheets[0].split())
    wanted = (
        "45.40",
        "Link, Q",
        "2026-03-01 00:00",
        "Availability",
        "Dynamic range",
        "Gaussian",
        "0.005 Hz",
        "P.618-14",
        "Excluded",
    )
    assert [text for text in wanted if text not in first] == []
    assert "Channels" not in first
    whole = re.sub(r"\s", "", "".join(sheets))
    assert "gauge.csv" in whole
    assert folder.name not in whole


def test_a_legend_names_what_tells_the_results_apart_and_no_folder_or_column(tmp_path):
    for name, day in {"first": "2024-05-01", "second": "2025-06-02"}.items():
        times = pd.date_range(day, periods=1440, freq="min", tz="UTC")
        level_db = 12 - np.clip(6 - abs(np.arange(1440) - 700) / 10, 0, None)
        pd.DataFrame({"time": times, "esno": level_db}).to_csv(tmp_path / "log.csv", index=False)
        fw.Study(tmp_path / "log.csv").run(tmp_path / name)
    both = fw.figure(tmp_path / "first", "exceedance", compare=[tmp_path / "second"])
    assert legend(both)[:2] == ["2024-05-01", "2025-06-02"]
    assert not fw.figure(tmp_path / "second", "event").legends
