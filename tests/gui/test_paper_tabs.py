from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from processing.prediction.calculators import CALCULATORS
from station.settings.profile_file import load_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from station.simulator.weather import Fade
from tests.support.campaigns import DAY, HOUR
from tests.support.console import DAY_S0, pixels, settle, shown


def draws(chart):
    red, _, blue = pixels(chart.canvas.grab().toImage())[50:].transpose(2, 0, 1)
    return (blue - red > 60).sum() > 30


def test_statistics_draw_jump_to_an_event_and_make_a_report(console, qtbot, tmp_path):
    fade = Fade(DAY_S0 + DAY + 10 * HOUR, 2 * HOUR, 12)
    write_simulated_logs(Sky(8, (fade,), ()), load_profile(), tmp_path, DAY_S0, 2, rate_hz=0.25)
    window = console()
    window.opener.open([tmp_path])
    settle(qtbot, window)
    window.turn_to("Statistics")
    tab = window.analysis.statistics
    settle(qtbot, window)
    for title in ("Excess attenuation", "Time diversity", "Fade slope", "Scintillation", "Events"):
        [item] = tab.pages.titles.findItems(title, Qt.MatchFlag.MatchExactly)
        tab.pages.titles.setCurrentItem(item)
        qtbot.wait(30)
        assert tab.pages.page.charts
        assert all(map(draws, tab.pages.page.charts)), title
    table = tab.pages.page.tables[0].view
    table.setCurrentIndex(table.model().index(0, 0))
    qtbot.keyClick(table, Qt.Key.Key_Return)
    settle(qtbot, window)
    start_s, end_s = window.analysis.automatic.excess_chart.span_s
    assert window.analysis.automatic.isVisible()
    assert fade.start_s - 2 * HOUR < start_s < fade.start_s < end_s < fade.start_s + 4 * HOUR
    window.file_menu.report_asked.emit(tmp_path / "day.html", True)
    assert "The report is in" in shown(qtbot, window, QMessageBox).text()
    assert "attenuation, 2022-05-17</h1>" in (tmp_path / "day.html").read_text()


def test_every_calculator_answers_and_a_bad_value_is_refused_beside_its_field(console, qtbot):
    window = console()
    window.turn_to("Calculators")
    tab = window.analysis.calculators
    settle(qtbot, window)
    assert tab.view.tables[0].table.spelled() == [("Attenuation (dB)", "15.24")]
    qtbot.keyClicks(tab.form.editors["elevation_deg"], "e1")
    assert "must be from 0.1 to 90" in tab.form.complaints["elevation_deg"].text()
    assert (tab.form.complaints["elevation_deg"].isVisible(), tab.view.tables) == (True, [])
    rows = [row for row in range(tab.names.count()) if tab.names.item(row).flags()]
    assert len(rows) == len(CALCULATORS) < tab.names.count()  # the others are headings
    for row in rows[1:]:
        tab.names.setCurrentRow(row)
        qtbot.wait(10)
        assert tab.view.tables
        assert all(map(draws, tab.view.charts)), row
    tab.names.setCurrentRow(rows[0])
    assert tab.form.editors["elevation_deg"].text().endswith("e1")
