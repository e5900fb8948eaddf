"""Figures for a paper, judged in other programs."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from processing.beacon.analysis import Analysis
from processing.figures import PERCENT_AXIS, TIME_AXIS, Figure, Line, Page
from processing.formats.logs.opening import open_campaign
from processing.reporting.files import write_figure
from processing.reporting.finishing import Finish
from processing.reporting.paper.pdf import report_pdf
from processing.reporting.report import Report
from processing.reporting.series import series_figures
from processing.study.methods.ruler import RulerMethod
from processing.study.recipe import Recipe
from processing.study.run import Run
from processing.tables import Column, Table
from processing.workers import Workers
from tests.support import utc
from tests.support.renderers import judged_by, rendered

START = utc("2026-03-01")


def blue(pixels):
    return pixels[..., 2] - pixels[..., 0] > 40


@pytest.mark.parametrize("kind", ["pdf", "svg", "png"])
@pytest.mark.parametrize("width_mm", [88, 181.5])
def test_one_second_in_a_month_shows_where_and_as_high_as_it_is(tmp_path, kind, width_mm):
    time_s = START + np.arange(30 * 86400.0)
    values = np.zeros(len(time_s))
    values[len(values) // 4], values[3 * len(values) // 4] = 20, 10
    kept = (time_s < START + 12 * 86400) | (time_s > START + 15 * 86400)
    figure = Figure(TIME_AXIS, "Excess (dB)", [Line("Excess", time_s[kept], values[kept])])
    write_figure([figure], path := tmp_path / f"figure.{kind}", Finish(width_mm=width_mm))
    ink = blue(rendered(path))
    assert ink.shape[1] == pytest.approx(10 * width_mm, abs=1)
    assert path.stat().st_size < 200_000
    rows, columns = np.nonzero(ink)
    left, across, base = columns.min(), np.ptp(columns), rows.max()

    def height(share):
        near = np.abs(columns - left - share * across) < 4
        return base - rows[near].min() if near.any() else None

    assert height(0.25) > 300
    assert height(0.75) / height(0.25) == pytest.approx(0.5, abs=0.01)
    assert (height(0.6) < 4, height(0.45)) == (True, None)  # the gap is not bridged


def crowded(count=12):
    percent = np.geomspace(0.001, 10, 50)
    names = [f"$5 <b> _{index}$" for index in range(count)]
    lines = [Line(name, (1 + i) * percent**-0.3, percent) for i, name in enumerate(names)]
    return Figure("Excess attenuation (dB)", PERCENT_AXIS, lines, log_y=True)


@pytest.mark.parametrize("width_mm", [40, 88])
def test_type_stays_text_of_six_points_or_more_within_the_figure(tmp_path, width_mm):
    for kind in ("svg", "pdf"):
        write_figure(
            [crowded()],
            tmp_path / f"figure.{kind}",
            Finish(width_mm=width_mm),
            {"simulated": "yes"},
        )
    texts = ElementTree.parse(tmp_path / "figure.svg").findall(".//{*}text")
    assert {"$5 <b> _11$", "Time exceeded (%)", "0.001", "SIMULATED data"} <= {
        t.text for t in texts
    }
    assert min(float(re.search(r"([\d.]+)px", t.get("style"))[1]) for t in texts) >= 6
    assert "$5 <b> _11$" in judged_by("pdftotext", tmp_path / "figure.pdf", "-")
    assert "Type 3" not in judged_by("pdffonts", tmp_path / "figure.pdf")
    for kind in ("svg", "pdf"):
        pixels = rendered(tmp_path / f"figure.{kind}")[:-1, :-1]
        assert min(pixels[[0, -1]].min(), pixels[:, [0, -1]].min()) > 250  # nothing is cut off


def test_the_legend_lies_above_the_axes_and_its_pens_differ_in_shape(tmp_path):
    write_figure([crowded()], tmp_path / "figure.svg")
    drawing = ElementTree.parse(tmp_path / "figure.svg")
    legend = drawing.find(".//{*}g[@id='legend_1']")
    top = min(float(box.get("y")) for box in drawing.findall(".//{*}clipPath/{*}rect"))
    assert max(float(text.get("y")) for text in legend.findall(".//{*}text")) < top
    outlines = {f"#{path.get('id')}": path.get("d") for path in drawing.findall(".//{*}path")}
    marks = [use.get("{http://www.w3.org/1999/xlink}href") for use in legend.findall(".//{*}use")]
    assert len({outlines[mark] for mark in marks}) == 12


def test_a_long_campaign_is_thinned_to_real_samples_that_hold_each_extreme(tmp_path):
    time_s = START + np.arange(0, 12 * 86400, 10.0)
    level_db = np.round(-60 + np.random.default_rng(1).normal(0, 0.05, len(time_s)), 3)
    level_db[[7001, 99_001]] = -61.5, -58.5
    table = pd.DataFrame({"time": time_s, "level_db": level_db}).drop(range(40_000, 50_000))
    table.to_csv(tmp_path / "log.csv", index=False)
    run = Run(Analysis(open_campaign([tmp_path / "log.csv"])), Recipe(RulerMethod()))
    level = series_figures(run, (START, time_s[-1] + 10), Workers())[0].lines[0]
    assert len(level.x) < len(time_s) / 3
    assert level.y == pytest.approx(level_db[np.searchsorted(time_s, level.x)])
    assert {-61.5, -58.5} <= set(level.y)
    assert level.x[level.gaps + 1].tolist() == [time_s[50_000]]


@pytest.mark.parametrize("count", range(52, 57))
def test_no_sheet_of_a_report_holds_only_the_last_row_or_two(tmp_path, count):
    table = Table("rows", "", {Column("name", "Name"): [f"row{n}" for n in range(count)]})
    report = Report("Title", False, [Page("Page", tables=[table])])
    (tmp_path / "r.pdf").write_bytes(report_pdf(report))
    sheets = judged_by("pdftotext", tmp_path / "r.pdf", "-").split("\f")[:-1]
    rows = [sheet.count("row") for sheet in sheets]
    assert (sum(rows), min(rows) >= 3) == (count, True)
