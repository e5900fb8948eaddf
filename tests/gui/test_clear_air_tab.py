import numpy as np
import pandas as pd
import pytest
from PySide6.QtWidgets import QMessageBox

from gui.theme import Ink
from gui.widgets.table_view import write_table
from station.settings.profile_file import load_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from station.simulator.weather import Fade
from tests.support.campaigns import DAY, HOUR
from tests.support.console import DAY_S0, at, inked, pixels, settle, shown


def test_every_view_of_real_ascents_draws_and_a_table_exports(console, real_data, qtbot, tmp_path):
    window = console()
    window.turn_to("Clear air")
    tab = window.analysis.clear_air
    settle(qtbot, window)
    assert "choose Sources: soundings" in tab.pages.page.text.text()
    window.air.open("soundings", [real_data / "soundings" / "igra2" / "AUM00011035-data.txt.gz"])
    settle(qtbot, window)
    assert (tab.ascent.count(), tab.pages.titles.count()) == (321, 12)
    for row in range(12):
        tab.pages.titles.setCurrentRow(row)
        qtbot.wait(30)
        for chart in tab.pages.page.charts:
            red, _, blue = pixels(chart.canvas.grab().toImage())[40:].transpose(2, 0, 1)
            assert (blue - red > 100).sum() > 30, row
    tab.last.setDate(tab.first.date().addDays(20))
    settle(qtbot, window)
    tab.pages.turn_to("by-month")
    write_table(
        tab.pages.page.tables[0].table, tab.pages.page.tables[0].details, tmp_path / "months.csv"
    )
    assert list(pd.read_csv(tmp_path / "months.csv", comment="#")["month"]) == ["Jan", "Feb"]


def test_sources_give_the_attenuation_tabs_their_total(console, qtbot, tmp_path):
    sky = Sky(8, (Fade(at("10:00"), HOUR, 8),), ())
    write_simulated_logs(sky, load_profile(), tmp_path, DAY_S0, 1, rate_hz=0.2)
    window = console()
    window.opener.open([tmp_path])
    settle(qtbot, window)
    tab = window.analysis.automatic
    assert np.isnan(tab.result.total_db).all()
    window.air.open("soundings", [tmp_path / "soundings"])
    settle(qtbot, window)
    true_db = sky.truth(tab.result.level.time_s).clear_air_db
    assert tab.result.clear_air_db == pytest.approx(true_db, abs=0.05)
    assert inked(tab.excess_chart, Ink.TEXT, DAY_S0 + DAY / 2.4 + 1800, true_db.mean(), reach=4)
    assert "simulated soundings" in tab.message.text()
    window.turn_to("Radiometer")
    assert "Open the radiometer's files" in window.analysis.radiometer.message.text()
    window.air.open("radiometer", [tmp_path / "radiometer"])
    settle(qtbot, window)
    assert np.nanmax(window.analysis.radiometer.result.total_db) == pytest.approx(8.5, abs=0.5)


def test_a_file_that_is_no_sounding_says_so(console, log, qtbot):
    window = console()
    window.air.open("soundings", [log])
    assert "not a sounding" in shown(qtbot, window, QMessageBox).text()
