import base64
import re
import time

import numpy as np
import pytest
import xarray
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QLabel, QMessageBox

from gui import theme
from gui.widgets.table_view import write_table
from processing.events import Event
from processing.formats.results.event_file import read_events
from processing.formats.results.folder import open_results
from processing.statistics.campaign import campaign_statistics
from tests.support.console import DAY_S0, at, pixels, settle, shown
from tests.support.results import boxes, results


@pytest.fixture
def counted(review, qtbot):
    review.analysis.events.form.editors["find_events"].setChecked(True)
    review.turn_to("Statistics")
    settle(qtbot, review)
    return review.analysis.statistics


def test_figures_and_gauge_go_when_other_logs_are_opened(
    review, counted, qtbot, tmp_path, monkeypatch
):
    gauge, other = tmp_path / "gauge.csv", tmp_path / "other.csv"
    gauge.write_text("time,rain\n" + "".join(f"{DAY_S0 + 60 * n:.0f},2\n" for n in range(99)))
    other.write_text(
        "time,level\n" + "".join(f"{1e9 + 30 * n:.0f},{-60 + n % 3 / 50}\n" for n in range(999))
    )
    review.air.open("gauge", [gauge])
    settle(qtbot, review)
    counted.pages.turn_to("availability")
    assert "From 2022-05-16" in counted.pages.page.caveats.text()
    monkeypatch.setattr("gui.analysis.tabs.statistics.COUNTED_UNASKED_DAYS", 0)
    review.opener.open([other])
    settle(qtbot, review)
    assert (counted.statistics, counted.pages.page.charts) == (None, [])
    assert counted.gauge.text() == "Rain gauge…"
    counted.count.click()
    settle(qtbot, review)
    counted.pages.turn_to("availability")
    assert "From 2001-09-09" in counted.pages.page.caveats.text()


def test_a_bad_gauge_leaves_the_figures(review, counted, qtbot, tmp_path):
    (tmp_path / "gauge.csv").write_text("no rain today\n")
    review.air.open("gauge", [tmp_path / "gauge.csv"])
    assert "gauge.csv" in shown(qtbot, review, QMessageBox).text()
    assert counted.pages.page.charts


@pytest.fixture
def marked(review, qtbot):
    review.workspace.edit("mark", [], [Event(at("09:50"), at("12:10"))])
    review.turn_to("Statistics")
    settle(qtbot, review)
    return review.analysis.statistics


def test_the_tab_counts_as_the_commands_do_and_writes_no_file(
    review, marked, fadewatch, home, tmp_path
):
    assert not list(home.rglob("*attenuation*"))
    fadewatch("process", *review.opener.paths, "--no-find-events", "--out", tmp_path / "out")
    stored = campaign_statistics(open_results(tmp_path / "out"))
    own, theirs = (each.whole.exceedances["excess"] for each in (marked.statistics, stored))
    assert own.above_s[200] == 7200 - 10  # the samples at half its depth do not exceed that
    assert np.array_equal(own.above_s, theirs.above_s)
    assert marked.statistics.events == stored.events


def test_a_dark_console_exports_light_figures_and_netcdf_by_itself(
    review, marked, qtbot, tmp_path, monkeypatch
):
    monkeypatch.setattr("subprocess.Popen", None)
    theme.apply_scheme("Dark")
    try:
        marked.export_report(tmp_path / "report.html")
        marked.export_netcdf(tmp_path / "results.nc")
        settle(qtbot, review)
        assert theme.is_dark()
    finally:
        theme.apply_scheme("System")
    pictures = re.findall('base64,([^"]+)', (tmp_path / "report.html").read_text("utf-8"))
    assert len(pictures) > 3
    for picture in pictures:
        colours = pixels(QImage.fromData(base64.b64decode(picture)))
        assert np.median(colours) == 255
        assert colours.min() < 50  # the labels
    with xarray.open_dataset(tmp_path / "results.nc") as results:
        peak_db = max(event.peak_db for event in marked.statistics.events)
        assert float(results.excess_db.max()) == pytest.approx(peak_db, abs=1e-3)


def test_definitions_typed_in_the_console_are_the_studys(review, marked, qtbot, tmp_path):
    marked.define.click()
    dialog = marked.findChild(QDialog)
    dialog.form.editors["thresholds_db"].setText("deep")
    dialog.confirm.click()
    assert "Fade thresholds must be a number" in dialog.verdict.text()
    dialog.form.editors["filter_hz"].setValue(0.03)
    dialog.form.editors["thresholds_db"].setText("2.5, 7")
    dialog.confirm.click()
    settle(qtbot, review)
    assert list(marked.statistics.tally.fades) == [2.5, 7]
    assert marked.counted.study["filter_hz"] == 0.03
    marked.pages.turn_to("fade-duration")
    assert "low-passed at 0.03 Hz" in marked.pages.page.caveats.text()
    write_table(
        marked.pages.page.tables[0].table,
        marked.pages.page.tables[0].details,
        tmp_path / "fades.tex",
    )
    assert "\n2.5 & " in (tmp_path / "fades.tex").read_text("utf-8")


def test_another_site_adds_the_pages_of_diversity(review, marked, qtbot, tmp_path):
    seconds = np.arange(0, 86400, 60.0)
    for name, start_s in {"a": 1000, "b": 4000}.items():
        results(tmp_path / name, seconds, boxes(seconds, (start_s, start_s + 6000, 5)))
    marked.use_results(tmp_path / "a")
    for folder, said in {"none": "no such folder", "b": "predicts only a pair"}.items():
        settle(qtbot, review)
        marked.add_site(tmp_path / folder)
        settle(qtbot, review)
        assert any(said in label.text() for label in marked.pages.page.findChildren(QLabel))


def test_an_event_is_called_invalid_by_key_signed_and_its_effect_is_shown(
    review, marked, log, qtbot
):
    review.workspace.author = lambda: "=Ana"
    review.turn_to("Ruler rule")
    qtbot.waitUntil(review.isActiveWindow)
    for key in (Qt.Key.Key_N, Qt.Key.Key_I):
        qtbot.keyClick(review, key)
        settle(qtbot, review)
    assert review.analysis.events.progress.text() == "Event 1 of 1, 1 reviewed"
    [event] = read_events(log.parent / "operator-events.csv")
    assert (event.kind, event.author) == ("invalid", "=Ana")
    assert event.edited_s == pytest.approx(time.time(), abs=60)
    review.turn_to("Statistics")
    assert marked.changes.text().startswith("Counting again")
    assert marked.pages.page.tables
    settle(qtbot, review)
    assert "valid time 100.00 % → 90.27 %; listed events 1 → 0" in marked.changes.text()
