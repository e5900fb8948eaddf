import pytest
from PySide6.QtWidgets import QAbstractSpinBox, QLabel, QMessageBox

from gui.application import ErrorReporter
from gui.dialogs.alarms_dialog import AlarmsDialog
from gui.dialogs.station_dialog import StationDialog
from station import load_profile
from tests.support.console import shown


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
