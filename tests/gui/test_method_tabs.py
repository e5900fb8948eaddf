from datetime import date

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QFileDialog

from gui.analysis.day_browser import DayBrowser, describe_day
from gui.analysis.instruments import GaugeButton
from gui.theme import Ink
from processing.reporting.files import write_figure
from station.settings.profile_file import load_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from station.simulator.weather import Fade
from tests.support import CASES
from tests.support.campaigns import DAY, HOUR
from tests.support.console import DAY_S0, answer, at, drag, inked, pixel_of, pixels, settle, shown
from tests.support.drizzle import write_drizzle, write_rain

SKY = Sky(5, (Fade(at("10:00"), 2 * HOUR, 8),), ())


@pytest.fixture
def logs(tmp_path):
    write_simulated_logs(SKY, load_profile(), tmp_path / "logs", DAY_S0 - DAY, 3, rate_hz=0.2)
    return tmp_path / "logs"


@pytest.fixture
def window(console, logs, qtbot):
    window = console()
    window.opener.open([logs], None, (DAY_S0, DAY_S0 + DAY))
    settle(qtbot, window)
    return window


def kinds(window):
    return [(str(e.kind), str(e.origin)) for e in window.workspace.chosen_events()]


def peak_error_db(tab):
    truth = SKY.truth(tab.result.level.time_s)
    return abs(np.nanmax(tab.result.excess_db) - truth.excess_db.max())


def test_a_fade_is_found_drawn_and_saved_as_the_command_would(window, logs, qtbot, fadewatch):
    tab = window.analysis.automatic
    assert kinds(window) == [("rain", "auto")]
    assert peak_error_db(tab) < 0.1
    row = np.argmax(tab.result.excess_db)
    peak_s = tab.result.level.time_s[row]
    assert inked(tab.level_chart, Ink.TEXT, peak_s, tab.result.reference_db[row])
    assert not tab.band.item.path().isEmpty()
    tab.save_results(logs / "tab", all_days=True)
    settle(qtbot, window)
    fadewatch("process", logs, "--out", logs / "command")
    for name in ("attenuation/2022-05-16.csv", "scintillation/2022-05-17.csv", "events.csv"):
        assert (logs / "tab" / name).read_bytes() == (logs / "command" / name).read_bytes()


def test_the_selected_event_is_shaded_more_darkly(window):
    chart, table = window.analysis.automatic.level_chart, window.analysis.events.table

    def brightness():
        image = pixels(chart.canvas.viewport().grab().toImage())
        return np.median(image[:, pixel_of(chart, at("10:30")).x()].mean(axis=1))

    plain = brightness()
    table.selectRow(0)
    assert brightness() < plain - 10
    table.clearSelection()
    assert brightness() == plain


def test_edits_to_a_found_event_win_survive_and_undo(window, logs, qtbot):
    panel, tab = window.analysis.events, window.analysis.automatic
    drag(qtbot, tab.level_chart, window.workspace.chosen_events()[0].end_s, at("15:00"))
    settle(qtbot, window)
    assert kinds(window) == [("rain", "operator")]
    panel.table.selectRow(0)
    qtbot.mouseClick(panel.split, Qt.MouseButton.LeftButton)
    settle(qtbot, window)
    assert kinds(window) == [("rain", "operator")] * 2
    panel.table.selectAll()
    qtbot.mouseClick(panel.delete, Qt.MouseButton.LeftButton)
    answer(qtbot, window, "clear sky")
    window.opener.reload()
    settle(qtbot, window)
    assert kinds(window) == [("clear", "operator")]
    for _ in range(3):
        window.undo.trigger()
    settle(qtbot, window)
    assert kinds(window) == [("rain", "auto")]
    assert len(pd.read_csv(logs / "operator-events.csv", comment="#")) == 0


def test_a_clear_day_is_suggested_and_the_methods_lie_over_one_another(window, qtbot, tmp_path):
    window.analysis.automatic.level_chart.show_span(at("09:00"), at("13:00"))
    window.turn_to("Template")
    settle(qtbot, window)
    tab = window.analysis.template
    assert tab.level_chart.span_s == pytest.approx((at("09:00"), at("13:00")), abs=1)
    assert tab.template.day in (date(2022, 5, 15), date(2022, 5, 17))
    assert peak_error_db(tab) < 0.6
    tab.has_air.setChecked(True)
    tab.compare.setChecked(True)
    tab.fit_form.editors["harmonics"].setValue(4)
    settle(qtbot, window)
    assert len(tab.template.sine_db) == 4
    chart = tab.excess_chart
    write_figure([chart.figure()], tmp_path / "chart.csv", details=chart.details)
    drawn = pd.read_csv(tmp_path / "chart.csv", comment="#").max(numeric_only=True)
    assert list(drawn[["ruler_rule_db", "automatic_db"]]) == pytest.approx([8.1, 8.1], abs=0.4)
    assert drawn["total_db"] - drawn["excess_db"] == pytest.approx(0.5, abs=1e-3)


def test_a_template_from_the_command_is_loaded(window, logs, qtbot, fadewatch):
    fadewatch("template", logs / "2022-05-15.csv", "--harmonics", 3, "--out", logs / "t.json")
    window.turn_to("Template")
    window.analysis.template.load(logs / "t.json")
    settle(qtbot, window)
    assert len(window.analysis.template.template.sine_db) == 3
    assert peak_error_db(window.analysis.template) < 0.6


def test_every_scintillation_view_draws(window, qtbot):
    window.turn_to("Scintillation")
    settle(qtbot, window)
    tab = window.analysis.scintillation
    assert inked(tab.sigma_chart, Ink.BLUE, at("03:00"), 0.03, reach=6)
    assert inked(tab.sigma_chart, Ink.GREEN, at("10:30"), reach=20)
    views = [tab.against_rain, tab.two_days, tab.spread, tab.cycle, tab.spectrum]
    for index, chart in enumerate(views, 1):
        tab.choice.button(index).click()
        settle(qtbot, window)
        red, _, blue = pixels(chart.canvas.grab().toImage())[40:].transpose(2, 0, 1)
        assert (blue - red > 100).sum() > 500
    assert [line.name for line in tab.two_days.figure().lines] == ["2022-05-16", "2022-05-15"]
    assert len(tab.study.fits) == 1


def test_the_day_browser_shows_rain_and_goes_to_a_day(window, qtbot):
    window.analysis.days.browse.click()
    calendar = shown(qtbot, window, DayBrowser).calendar
    settle(qtbot, window)
    said = [describe_day(day)[0][:4] for day in calendar.summaries.values()]
    assert said == ["clea", "rain", "clea"]
    calendar.clicked.emit(QDate(2022, 5, 17))
    settle(qtbot, window)
    assert window.analysis.automatic.result.level.time_s[0] == DAY_S0 + DAY


def test_cancel_leaves_no_results(window, qtbot, tmp_path):
    window.analysis.automatic.save_results(tmp_path / "out", all_days=True)
    window.jobs.cancel_button.click()
    settle(qtbot, window)
    assert not (tmp_path / "out").exists()


def test_a_gauge_finds_drizzle_until_it_is_closed(console, qtbot, tmp_path, monkeypatch):
    window, gauge = console(), write_rain(tmp_path)
    window.opener.open([write_drizzle(tmp_path)], None, (DAY_S0 + DAY, DAY_S0 + 2 * DAY))
    settle(qtbot, window)
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(gauge)], ""))
    counts = [len(window.workspace.chosen_events())]
    for _ in range(2):
        window.analysis.automatic.findChild(GaugeButton).click()
        settle(qtbot, window)
        counts.append(len(window.workspace.chosen_events()))
    assert counts == [0, 1, 0]


def test_the_weathers_rain_flag_finds_it_too(console, qtbot, tmp_path):
    window = console()
    window.opener.open([write_drizzle(tmp_path)], None, (DAY_S0 + DAY, DAY_S0 + 2 * DAY))
    settle(qtbot, window)
    window.air.open("weather", [write_rain(tmp_path, "weather")])
    settle(qtbot, window)
    assert [str(event.kind) for event in window.workspace.chosen_events()] == ["rain"]


def test_the_day_browser_lists_a_day_in_doubt(console, qtbot):
    window = console()
    window.opener.open([CASES / "steady_rain_missed.csv"])
    settle(qtbot, window)
    window.analysis.days.browse.click()
    listed = shown(qtbot, window, DayBrowser).to_check
    settle(qtbot, window)
    assert (listed.topLevelItemCount(), listed.topLevelItem(0).text(0)) == (1, "2031-04-14")
    assert "no clear sky on one side" in listed.topLevelItem(0).text(2)
