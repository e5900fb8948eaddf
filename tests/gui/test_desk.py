"""What a researcher does at the desk, by mouse and key."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt, QUrl
from PySide6.QtWidgets import QAbstractButton, QApplication, QMenu, QWidget

from gui.analysis.events import model
from gui.dialogs.station_dialog import StationDialog
from gui.manual import PAGES, Manual
from gui.theme import Ink
from gui.widgets.chart_export import ExportDialog
from gui.widgets.chart_menu import LimitsDialog
from gui.widgets.wording import in_window_terms
from processing.events import Event
from station.settings.profile import Recording
from station.settings.profile_file import load_profile
from tests.support import ROOT
from tests.support.console import (
    DAY_S0,
    WAIT_MS,
    answer,
    at,
    inked,
    pixel_of,
    pixels,
    settle,
    shown,
)


@pytest.fixture
def desk(console, qtbot, tmp_path):
    """Two days of somebody else's, with fades of 6, 3 and 9 dB."""
    time_s = DAY_S0 + np.arange(0, 2 * 86400, 10.0)
    level_db = np.random.default_rng(0).normal(-70, 0.03, len(time_s))
    for hour, depth_db in ((6, 6), (15, 3), (33, 9)):
        level_db -= depth_db * np.exp(-(((time_s - DAY_S0 - 3600 * hour) / 900) ** 2))
    (tmp_path / "logs").mkdir()
    table = pd.DataFrame({"time": time_s, "level_db": level_db.round(3)})
    table.to_csv(tmp_path / "logs/log.csv", index=False)
    window = console()
    window.opener.open([tmp_path / "logs"], None, (DAY_S0, DAY_S0 + 86400))
    settle(qtbot, window)
    return window


def choose_by_right_click(qtbot, chart, text):
    place = pixel_of(chart, np.mean(chart.span_s))
    qtbot.mouseClick(chart.canvas.viewport(), Qt.MouseButton.RightButton, pos=place)
    menu = shown(qtbot, chart, QMenu)
    next(action for action in menu.actions() if text in action.text().replace("&", "")).trigger()
    menu.close()


def test_the_menu_sets_limits_copies_and_resets(desk, qtbot):
    chart = desk.analysis.automatic.excess_chart
    whole_s = chart.span_s
    choose_by_right_click(qtbot, chart, "Axis limits")
    dialog = shown(qtbot, chart, LimitsDialog)
    for field, text in zip(np.ravel(dialog.fields), ("05:00", "07:00", "8", "-1"), strict=True):
        field.setText(text)
    dialog.confirm.click()
    assert "must be above the first" in dialog.verdict.text()
    dialog.fields[1][1].setText("12")
    dialog.fields[1][0].setText("−1")
    dialog.confirm.click()
    assert chart.limits() == ((at("05:00"), at("07:00")), (-1, 12))
    choose_by_right_click(qtbot, chart, "Copy the numbers")
    assert QApplication.clipboard().text().count("\n2022-05-16T") == 720
    choose_by_right_click(qtbot, chart, "Reset")
    assert chart.span_s == whole_s


def test_a_click_on_a_legends_text_hides_the_curve_on_screen_and_on_paper(desk, qtbot):
    chart = desk.analysis.automatic.level_chart
    assert inked(chart, Ink.BLUE, at("06:00"), -76)
    label = next(label for _, label in chart.legend.items if label.text == "Level")
    place = chart.canvas.mapFromScene(label.sceneBoundingRect().center())
    qtbot.mouseClick(chart.canvas.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert not inked(chart, Ink.BLUE, at("06:00"))
    assert [line.name for line in chart.figure().lines] == ["Reference"]


def test_export_draws_the_stacked_charts_at_the_width_asked(desk, qtbot, tmp_path, monkeypatch):
    out = tmp_path / "day.svg"
    monkeypatch.setattr("gui.widgets.chart_export.ask_where_to_save", lambda *_: out)
    choose_by_right_click(qtbot, desk.analysis.automatic.excess_chart, "Export")
    dialog = shown(qtbot, desk, ExportDialog)
    dialog.form.editors["width_mm"].setValue(127)
    dialog.what.setCurrentText("The charts that share the time axis")
    qtbot.waitUntil(lambda: not dialog.preview.pixmap().isNull(), timeout=WAIT_MS)
    assert dialog.preview.pixmap().width() > 300
    dialog.numbers.setChecked(True)
    dialog.confirm.click()
    drawing = ElementTree.parse(out).getroot()
    assert drawing.get("width") == "360pt"
    assert {"Reference", "Attenuation (dB)", "Rain"} <= set(drawing.itertext())
    numbers = pd.read_csv(out.with_suffix(".csv"), comment="#")
    assert numbers["excess_db"].max() == pytest.approx(6, abs=0.15)


def test_keys_step_through_the_events_and_accept_or_delete_each(desk, qtbot, tmp_path):
    def press(key):
        qtbot.keyClick(desk, key)
        settle(qtbot, desk)
        return [(event.start_s + event.end_s) / 2 for event in desk.analysis.events.selected()]

    qtbot.waitUntil(desk.isActiveWindow)
    assert press("n") == [pytest.approx(at("06:00"), abs=1200)]
    assert press("a") == [pytest.approx(at("15:00"), abs=1200)]
    assert press("x") == [pytest.approx(at("15:00"), abs=1200)]
    answer(qtbot, desk, "clear sky")
    assert press(Qt.Key.Key_Shift) == [pytest.approx(at("09:00") + 86400, abs=1200)]
    assert press("p") == [pytest.approx(at("06:00"), abs=1200)]
    saved = pd.read_csv(tmp_path / "logs/operator-events.csv", comment="#")
    assert saved["kind"].tolist() == ["rain", "clear"]


def test_the_peak_in_the_list_is_that_of_the_tab_in_view(desk, qtbot):
    def listed():
        settle(qtbot, desk)
        model = desk.analysis.events.model
        titles = [
            model.headerData(n, Qt.Orientation.Horizontal) for n in range(model.columnCount())
        ]
        return model.index(0, titles.index("Peak\n(dB)")).data()

    assert float(listed()) == pytest.approx(6, abs=0.15)
    desk.turn_to("Ruler rule")
    desk.analysis.events.form.editors["find_events"].setChecked(False)
    desk.workspace.edit("narrow", [], [Event(at("05:50"), at("06:10"))])
    assert float(listed()) < 5.8  # its reference sinks into the fade's flanks
    desk.turn_to("Scintillation")
    assert not listed()
    desk.workspace.undo_stack.undo()
    desk.analysis.events.form.editors["find_events"].setChecked(True)
    desk.turn_to("Automatic")
    assert float(listed()) == pytest.approx(6, abs=0.15)


def test_nothing_is_predicted_for_anothers_logs_until_their_site_is_named(desk, qtbot):
    def drawn():
        desk.turn_to("Statistics")
        settle(qtbot, desk)
        desk.analysis.statistics.pages.turn_to("excess")
        return list(desk.analysis.statistics.pages.page.charts[0].curves)

    assert drawn() == ["Measured"]
    desk.turn_to("Pointing")
    settle(qtbot, desk)
    assert "do not say where" in desk.analysis.pointing.pages.page.text.text()
    desk.air.site.ask()
    dialog = shown(qtbot, desk, StationDialog)
    dialog.confirm.click()
    assert "give the latitude" in dialog.verdict.text().lower()
    dialog.preset.activated.emit(dialog.preset.findText("Spino d'Adda, Alphasat"))
    dialog.confirm.click()
    assert drawn() == ["Measured", "P.618-14", "A year, ±1σ (P.678, first term)"]


def test_tabs_keep_their_places_and_have_keys(desk, qtbot):
    bar = desk.tabs.bar
    assert (desk.tabs.title, bar.tabText(3), bar.isTabEnabled(3)) == (
        "Automatic",
        "Radiometer",
        False,
    )
    qtbot.waitUntil(desk.isActiveWindow)
    qtbot.keyClick(desk, Qt.Key.Key_8, Qt.KeyboardModifier.ControlModifier)
    assert desk.analysis.statistics.isVisible()


def test_the_manuals_links_lead_out_of_a_pages_own_folder(qtbot):
    qtbot.addWidget(window := QWidget())
    manual = Manual(window)
    manual.turn_to("installing.md")
    for link, heading in [
        ("../CHANGELOG.md", "Changes"),
        ("docs/developers/releasing.md#making-a-release", "Making a release"),
        ("benchmarks.md#endurance", "Endurance"),
        ("../methods.md#ruler-rule", "Ruler rule"),
        ("#clear-air", "Clear air"),
    ]:
        manual.text.anchorClicked.emit(QUrl(link))
        assert manual.text.textCursor().block().text() == heading


def test_f1_opens_the_manual_at_the_tabs_heading(desk, qtbot):
    desk.turn_to("Ruler rule")
    qtbot.waitUntil(desk.isActiveWindow)
    qtbot.keyClick(desk, Qt.Key.Key_F1)
    assert shown(qtbot, desk, Manual).text.textCursor().block().text() == "Ruler rule"
    for place in PAGES.values():
        page, _, heading = place.partition("#")
        headings = re.findall("^#+ (.*)", (ROOT / "docs" / page).read_text("utf-8"), re.MULTILINE)
        assert heading in ["", *(each.lower().replace(" ", "-") for each in headings)]


def test_the_window_names_no_flag_and_no_key():
    said = in_window_terms('if that is wrong, give `date="2022-06-05"`')
    assert said == "if that is wrong, give “Date” = 2022-06-05 under Reading options"


def test_the_list_has_the_whole_record_and_is_stepped_through_in_its_own_order(desk, qtbot):
    panel = desk.analysis.events

    def peaks_db():
        settle(qtbot, desk)
        return [round(float(panel.model.index(row, model.PEAK).data())) for row in range(3)]

    assert peaks_db() == [6, 3, 9]
    assert panel.table.height() > 0.5 * desk.height()
    assert all(float(panel.model.index(row, model.DOUBT).data()) < 0.1 for row in range(3))
    panel.table.sortByColumn(model.PEAK, Qt.SortOrder.DescendingOrder)
    assert peaks_db() == [9, 6, 3]
    deepest = panel.table.visualRect(panel.model.index(0, model.PEAK)).center()
    qtbot.mouseClick(panel.table.viewport(), Qt.MouseButton.LeftButton, pos=deepest)
    settle(qtbot, desk)
    assert np.mean(desk.workspace.view_s) == pytest.approx(at("09:00") + 86400, abs=1200)
    qtbot.waitUntil(desk.isActiveWindow)
    qtbot.keyClick(desk, "a")
    assert peaks_db() == [9, 6, 3]
    assert np.mean(desk.workspace.view_s) == pytest.approx(at("06:00"), abs=1200)
    assert panel.progress.text() == "Event 2 of 3, 1 reviewed"
    panel.table.sortByColumn(model.REVIEWED, Qt.SortOrder.AscendingOrder)
    assert (peaks_db(), panel.progress.text()) == ([6, 3, 9], "Event 1 of 3, 1 reviewed")


def test_a_click_on_the_strip_of_the_record_moves_there(desk, qtbot):
    strip, time_s = desk.analysis.overview, at("09:00") + 86400
    place = QPoint(round(strip.scale().x_of(time_s)), strip.height() // 2)
    drawn = pixels(strip.grab().toImage())[place.y(), place.x()]
    assert drawn.tolist() == list(Ink.GREEN.colour().getRgb()[:3])
    desk.analysis.events.table.selectRow(0)
    qtbot.mouseClick(strip, Qt.MouseButton.LeftButton, pos=place)
    settle(qtbot, desk)
    assert desk.analysis.events.selected() == []  # else a key would change an event out of sight
    assert desk.workspace.span_s == (DAY_S0 + 86400, DAY_S0 + 2 * 86400)


def test_one_cursor_reads_every_panel_and_a_legend_lists_only_what_is_drawn(desk):
    tab = desk.analysis.automatic
    chart = tab.level_chart
    chart._on_mouse_moved(QPointF(pixel_of(chart, at("06:00"), -73)))
    level_db = re.search(r"Level (\S+)", chart.readout.text())[1]
    excess_db = re.search(r"Excess (\S+)", tab.excess_chart.readout.text())[1]
    assert (float(level_db), float(excess_db)) == pytest.approx((-76, 6), abs=0.2)
    assert not {"Gap", "Alarm"} & set(chart.legend.names)


def test_the_pages_one_export_offers_its_chart_and_its_table(desk, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr("gui.widgets.chart_export.ask_where_to_save", lambda *_: tmp_path / "t.csv")
    desk.turn_to("Statistics")
    settle(qtbot, desk)
    buttons = [each for each in desk.findChildren(QAbstractButton) if each.isVisible()]
    assert [each for each in buttons if "Export" in each.text()] == [desk.export]
    desk.export.click()
    dialog = shown(qtbot, desk, ExportDialog)
    assert dialog.what.count() == 2
    dialog.what.setCurrentText("Table: Excess attenuation exceeded")
    assert "Measured (dB)" in dialog.preview.text()
    dialog.confirm.click()
    assert "measured_db" in pd.read_csv(tmp_path / "t.csv", comment="#")


def test_every_menu_item_that_the_manual_names_is_there(console, tmp_path):
    window = console(replace(load_profile(), recording=Recording(str(tmp_path))))
    there = {"Sources > Download soundings…"}  # a button's menu, on the Clear air page
    for title in window.menuBar().actions():
        there |= {f"{title.text()} > {item.text()}" for item in title.menu().actions()}
    text = " ".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    named = set(re.findall(r"\*\*(\w+ > [^*]+)\*\*", text))
    assert len(named) > 15
    assert named - {item.replace("&", "") for item in there} == set()
