import pytest
from PySide6.QtWidgets import QAbstractSpinBox, QLabel, QMessageBox

from gui.application import ErrorReporter
from gui.dialogs.alarms_dialog import AlarmsDialog
from gui.dialogs.instruments_dialog import InstrumentsDialog
from gui.dialogs.reading_dialog import ReadingDialog
from gui.dialogs.station_dialog import StationDialog
from gui.widgets.warnings_button import WarningsButton
from processing.formats.text.options import ReadOptions
from station.settings.profile_file import load_profile
from tests.support.console import WAIT_MS, shown


@pytest.mark.parametrize("kind", [StationDialog, AlarmsDialog])
def test_no_label_or_number_is_clipped(kind, qtbot):
    dialog = kind(load_profile(), None)
    with qtbot.waitExposed(dialog):
        dialog.show()
    for part in (*dialog.findChildren(QLabel), *dialog.findChildren(QAbstractSpinBox)):
        assert not part.isVisible() or part.width() >= part.minimumSizeHint().width()
    dialog.close()


def test_an_error_that_repeats_does_not_lock_the_console(console, qtbot, monkeypatch):
    monkeypatch.setattr("gui.application._log.handlers", [])
    window = console()
    report = ErrorReporter(window)
    report(KeyError, KeyError("again"), None)
    shown(qtbot, window, QMessageBox).accept()
    report(KeyError, KeyError("again"), None)
    report(KeyError, KeyError("another"), None)
    assert "another" in shown(qtbot, window, QMessageBox).text()


def test_answering_a_question_keeps_the_options_that_it_does_not_show(qtbot, tmp_path):
    dialog = ReadingDialog(tmp_path / "a.csv", ReadOptions(as_recorded=True), None, None)
    dialog.fields["unlock_level_db"].setText("−10")
    with qtbot.waitSignal(dialog.answered) as answer:
        dialog.confirm.click()
    assert answer.args == [ReadOptions(unlock_level_db=-10, as_recorded=True)]


def test_the_warnings_button_counts_each_once_and_shows_them_all(qtbot):
    qtbot.addWidget(button := WarningsButton("Try again."))
    button.set_warnings([f"line {number % 7}" for number in range(9)])
    assert button.text() == "! 7 warnings…"
    button.click()
    box = shown(qtbot, button, QMessageBox)
    assert box.text().endswith("line 4\n\nTry again.")
    assert box.detailedText().endswith("line 6")


def test_another_satellite_or_dish_keeps_nothing_of_the_last(qtbot):
    qtbot.addWidget(dialog := StationDialog(load_profile(), None))
    assert dialog.edited().satellite.catalogue_id
    dialog.satellite.editors["longitude_deg"].setValue(25)
    dialog.antenna.editors["diameter_m"].setValue(1.2)
    satellite, dish = dialog.edited().satellite, dialog.edited().antenna
    assert (satellite.catalogue_id, dish.beamwidth_azimuth_deg, dish.gain_db) == ("", 0, 0)


def test_an_instrument_is_tried_before_it_is_saved(console, qtbot):
    window = console()
    dialog = InstrumentsDialog(load_profile(), [], window.jobs, window)
    dialog.open()
    assert dialog.edited().instruments == ()
    page = dialog.pages.currentWidget()
    page.editors["interval_s"].setValue(0.2)
    for port, said in {"simulator": "It reads: rain", "loop://": "Nothing came in 3.2 s"}.items():
        page.port.setEditText(port)
        dialog.try_button.click()
        qtbot.waitUntil(lambda said=said: said in dialog.verdict.text(), timeout=WAIT_MS)
    dialog.reject()


def test_the_maps_are_asked_for_only_when_they_are_missing(qtbot, monkeypatch):
    monkeypatch.setattr("processing.formats.itu_maps.maps_folder", lambda: None)
    qtbot.addWidget(dialog := StationDialog(load_profile(), None))
    assert dialog.maps.isHidden()  # the preset brings its climate
    dialog.site.editors["latitude_deg"].setValue(50)
    assert (dialog.maps.isHidden(), "need the ITU's maps" in dialog.verdict.text()) == (False, True)
