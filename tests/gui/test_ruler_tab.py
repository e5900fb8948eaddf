import numpy as np
import pandas as pd
import PySide6
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from gui.analysis.events import model
from gui.dialogs.reading_dialog import ReadingDialog
from gui.theme import Ink
from gui.widgets.saving import ask_where_to_save
from processing.events import Event
from tests.support import WINDOWS
from tests.support.console import answer, at, drag, inked, settle, shown

CONTROL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
PIXEL_S = 80


def excess_at(window, clock):
    result = window.analysis.ruler.result
    return result.excess_db[np.searchsorted(result.level.time_s, at(clock))]


def saved_events(log):
    return pd.read_csv(log.with_name("operator-events.csv"), comment="#")


def type_event(qtbot, window, start, end):
    panel = window.analysis.events
    qtbot.keyClicks(panel.start, start)
    qtbot.keyClicks(panel.end, end)
    qtbot.keyClick(panel.end, Qt.Key.Key_Return)
    settle(qtbot, window)


def test_open_drag_an_event_see_the_excess_change_and_undo(console, log, qtbot, monkeypatch):
    window = console(by_hand=True)
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(log)], ""))
    qtbot.waitUntil(window.isActiveWindow)
    qtbot.keyClick(window, Qt.Key.Key_O, CONTROL)
    settle(qtbot, window)
    tab = window.analysis.ruler
    assert excess_at(window, "10:30") == pytest.approx(0)

    drag(qtbot, tab.level_chart, at("09:00"), at("11:00"), SHIFT)
    settle(qtbot, window)
    # The ruler's far end lies in the fade, so three quarters along it has sunk by 4.5 dB.
    assert excess_at(window, "10:30") == pytest.approx(1.5, abs=0.1)

    drag(qtbot, tab.level_chart, window.workspace.events[0].end_s, at("13:00"))
    settle(qtbot, window)
    assert window.workspace.events[0].end_s == pytest.approx(at("13:00"), abs=2 * PIXEL_S)
    assert excess_at(window, "10:30") == pytest.approx(6)
    assert inked(tab.excess_chart, Ink.BLUE, at("10:30"), 6)
    assert inked(tab.level_chart, Ink.ORANGE, at("10:30"), -70)
    assert saved_events(log)["end_utc"][0][11:15] in ("12:5", "13:0")

    qtbot.keyClick(window, Qt.Key.Key_Z, CONTROL)
    settle(qtbot, window)
    assert excess_at(window, "10:30") == pytest.approx(1.5, abs=0.1)
    qtbot.keyClick(window, Qt.Key.Key_Z, CONTROL)
    settle(qtbot, window)
    assert (excess_at(window, "10:30"), len(saved_events(log))) == (pytest.approx(0), 0)
    qtbot.keyClick(window, Qt.Key.Key_Y, CONTROL)
    assert len(saved_events(log)) == 1


def test_a_plain_drag_pans_both_charts_and_marks_nothing(review, qtbot):
    tab = review.analysis.ruler
    drag(qtbot, tab.excess_chart, at("15:00"), at("12:00"))
    assert tab.level_chart.span_s[0] == pytest.approx(at("03:00"), abs=2 * PIXEL_S)
    assert tab.level_chart.span_s == pytest.approx(tab.excess_chart.span_s, abs=1)
    assert review.workspace.events == []


@pytest.mark.parametrize("times", [("09:00", "13:00"), ("10:59", "11:01")], ids=["wide", "sliver"])
def test_a_drag_inside_an_event_pans_and_edits_nothing(review, log, qtbot, times):
    type_event(qtbot, review, *times)
    chart, before = review.analysis.ruler.level_chart, saved_events(log)
    drag(qtbot, chart, at("11:00"), at("14:00"))
    settle(qtbot, review)
    assert chart.span_s[0] == pytest.approx(at("00:00") - 3 * 3600, abs=1800)
    assert saved_events(log).equals(before)


def test_a_fault_is_one_row_and_undo_shows_the_fade_again(console, log, qtbot):
    seconds = np.arange(0, 86400, 10)
    level_db = -70 - 9 * np.exp(-(((seconds - 39600) / 900) ** 2)) + 0.03 * np.sin(seconds)
    pd.DataFrame({"time": at("00:00") + seconds, "level": level_db}).to_csv(log, index=False)
    window = console()
    window.opener.open([log])
    settle(qtbot, window)
    panel, [fade] = window.analysis.events, window.workspace.events
    panel.table.selectRow(0)
    panel.delete.click()
    answer(qtbot, window, "It was a fault")
    assert list(saved_events(log)["kind"]) == [e.kind for e in panel.model.events] == ["invalid"]

    window.workspace.focus_asked.emit(at("20:00"), at("21:00"))
    qtbot.keyClick(window, Qt.Key.Key_Z, CONTROL)
    settle(qtbot, window)
    assert (panel.selected(), len(saved_events(log))) == ([fade], 0)
    assert fade.overlaps(*window.workspace.view_s)
    assert "Undone: delete event. It is the rain from" in panel.problem.text()


def test_no_export_replaces_the_open_log(review, log, qtbot, monkeypatch):
    monkeypatch.setattr(QFileDialog, "exec", lambda _: 1)
    monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _: [str(log)])
    assert ask_where_to_save(review.analysis.ruler, "Export", "a", {"CSV": "csv"}) is None
    assert "this is an input" in answer(qtbot, review, "OK").lower()


def test_the_mark_button_makes_one_drag_an_event(review, qtbot):
    tab = review.analysis.ruler
    qtbot.mouseClick(tab.mark, Qt.MouseButton.LeftButton)
    drag(qtbot, tab.excess_chart, at("13:00"), at("09:00"))
    settle(qtbot, review)
    assert excess_at(review, "11:00") == pytest.approx(6)
    assert not tab.mark.isChecked()


def test_events_are_typed_edited_and_deleted(review, log, qtbot):
    panel = review.analysis.events
    type_event(qtbot, review, "9:30", "12:30")
    assert review.workspace.events == [Event(at("09:30"), at("12:30"))]
    assert panel.model.index(0, model.PEAK).data() == "6.00"
    panel.table.edit(panel.model.index(0, model.NOTE))
    editor = panel.table.findChild(QLineEdit)
    qtbot.keyClicks(editor, "<b>hail</b>, #2")
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    settle(qtbot, review)
    assert list(saved_events(log)["note"]) == ["<b>hail</b>, #2"]
    assert not panel.model.setData(panel.model.index(0, model.END), "08:00")
    assert "before it starts" in panel.problem.text()
    panel.table.selectRow(0)
    qtbot.mouseClick(panel.delete, Qt.MouseButton.LeftButton)
    answer(qtbot, review, "clear sky")
    assert len(saved_events(log)) == 0


def test_events_are_there_next_time(review, console, log, qtbot):
    type_event(qtbot, review, "9:30", "12:30")
    later = console(by_hand=True)
    later.file_menu.recent.actions()[0].trigger()
    settle(qtbot, later)
    assert excess_at(later, "11:00") == pytest.approx(6)


def test_a_broken_event_file_is_not_overwritten_and_the_edit_waits(console, log, qtbot):
    broken = log.with_name("operator-events.csv")
    broken.write_text("start_utc,end_utc\n2022-05-16 01:00,2022-05-16 0x:00\n")
    window = console(by_hand=True)
    window.opener.open([log])
    settle(qtbot, window)
    type_event(qtbot, window, "9:30", "12:30")
    assert "line 2" in window.analysis.events.problem.text()
    assert excess_at(window, "11:00") == pytest.approx(6)
    broken.write_text(broken.read_text().replace("0x", "02"))
    type_event(qtbot, window, "20:00", "21:00")
    assert len(saved_events(log)) == 3


def test_the_tab_and_the_command_write_the_same_numbers(review, log, qtbot, tmp_path, fadewatch):
    type_event(qtbot, review, "9:30", "11:00")
    review.analysis.ruler.form.editors["window_s"].setValue(600)
    review.analysis.ruler.save_results(tmp_path / "tab")
    settle(qtbot, review)
    options = "--method", "ruler", "--no-find-events", "--window", 600
    fadewatch("process", log, *options, "--out", tmp_path / "command")
    tab, command = (tmp_path / name / "attenuation/2022-05-16.csv" for name in ("tab", "command"))
    assert tab.read_bytes() == command.read_bytes()
    drawn = review.analysis.ruler.result.excess_db
    assert drawn == pytest.approx(pd.read_csv(command, comment="#")["excess_db"], abs=5.1e-5)


def drop(window, path):
    data, none = QMimeData(), Qt.KeyboardModifier.NoModifier
    data.setUrls([QUrl.fromLocalFile(path)])
    # Qt 6.8, which Wine has, takes only a QPoint. Qt 6.12 deprecates that.
    place = QPointF(9, 9) if PySide6.__version_info__ >= (6, 12) else QPoint(9, 9)
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(place, Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, none)
        QApplication.sendEvent(window, event)


def test_the_real_day_is_dropped_and_its_channel_asked_for(console, beacon_data, qtbot):
    window = console(by_hand=True)
    drop(window, beacon_data / "NARL_6_5_2022.txt")
    dialog = shown(qtbot, window, ReadingDialog)
    assert dialog.fields["column"].count() == 4
    dialog.confirm.click()
    settle(qtbot, window)
    level = window.analysis.ruler.result.level
    assert (len(level), level.values.min()) == (86178, -130.5968)
    assert inked(
        window.analysis.ruler.level_chart, Ink.BLUE, level.time_s[level.values.argmin()], -130.5
    )


def test_the_36_real_days_open_and_can_be_stepped_through(console, beacon_data, qtbot):
    window = console(by_hand=True)
    drop(window, beacon_data / "SatDF.csv")
    settle(qtbot, window)
    assert len(window.analysis.ruler.result.level) == 94102
    days = window.analysis.days
    days.length.setCurrentIndex(0)
    days.length.activated.emit(0)
    days.later.click()
    settle(qtbot, window)
    peer = pd.read_csv(beacon_data / "SatDF.csv")["timestamp"]
    assert len(window.analysis.ruler.result.level) == peer.str.startswith("2021-11-17").sum()


def test_an_odd_file_is_opened_by_stating_its_dialect(review, qtbot, tmp_path):
    rows = (f"2022-05-16 10:{minute:02}:00~-50.{minute}\n" for minute in range(30))
    (tmp_path / "odd.txt").write_text("".join(rows))
    drop(review, tmp_path / "odd.txt")
    box = shown(qtbot, review, QMessageBox)
    next(button for button in box.buttons() if "Reading" in button.text()).click()
    dialog = shown(qtbot, review, ReadingDialog)
    dialog.fields["delimiter"].setText("~")
    dialog.confirm.click()
    settle(qtbot, review)
    assert review.workspace.campaign.samples == 30


def test_a_bad_file_says_why_and_leaves_the_open_one(review, qtbot, tmp_path):
    name = "&lt;b.csv" if WINDOWS else "<b>.csv"
    (tmp_path / name).write_text("a,b\n1.5,2.5\n3.5,4.5\n")
    drop(review, tmp_path / name)
    box = shown(qtbot, review, QMessageBox)
    assert f"{name}, line 2" in box.text()
    assert box.textFormat() is Qt.TextFormat.PlainText
    assert review.workspace.campaign.files[0].report.path.name == "day.csv"
