"""The console on a real recorder process."""

import dataclasses
import os
import signal
import time

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QMessageBox

from gui.analysis.tabs.nudge_dialog import NudgeDialog
from gui.dialogs.alerts_dialog import AlertsDialog
from gui.dialogs.calibration_dialog import CalibrationDialog
from gui.dialogs.channels_dialog import ChannelsDialog
from gui.dialogs.setup_dialog import SetupDialog
from gui.dialogs.station_dialog import StationDialog
from gui.live.logbook_dialogs import EntryDialog, HoldDialog
from gui.live.wall import Wall
from gui.theme import Ink
from gui.widgets.lamp import Tone
from processing.formats.logs.opening import open_campaign
from processing.formats.results.event_file import read_events
from processing.geometry.earth_station import Satellite, Site
from processing.utc import readable
from resources import folders
from station.live import control
from station.live.control import is_recording, start_recorder, stop_recorder
from station.live.status import read_status
from station.receivers.receiver import Receiver
from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from station.simulator import Sky
from station.simulator.demonstration import demonstration_profile
from station.simulator.moves import sky_of
from tests.support import (
    CABLE,
    WINDOWS,
    kill_recorder,
    logged_counts,
    logged_rows,
    start_fadewatch,
    wait_for,
)
from tests.support.console import WAIT_MS, drag, inked, pixels, settle, shown
from tests.support.listeners import web_server
from tests.support.scripted_b150 import FIRST_COUNTS, ScriptedB150, reply


@pytest.fixture
def b150(tmp_path):
    with ScriptedB150(CABLE, tmp_path, lambda number: [reply(2048)]) as receiver:
        yield receiver


@pytest.fixture
def profile(b150, tmp_path):
    receiver, recording = Receiver(port=b150.port, rate_hz=2), Recording("data")
    profile = dataclasses.replace(load_profile(), receiver=receiver, recording=recording)
    profile = save_profile(profile, tmp_path / "station.toml")
    yield profile
    stop_recorder(profile.data_folder)


def reads(qtbot, label, text):
    qtbot.waitUntil(lambda: text in label.text(), timeout=WAIT_MS)


def choose(menu, text):
    next(action for action in menu.actions() if text in action.text().replace("&", "")).trigger()


def test_it_starts_the_recorder_and_shows_level_and_pointing(console, profile, qtbot):
    window = console(profile)
    reads(qtbot, window.strip.level, "−78.00 dB")
    strip, pointing = window.strip, window.live.pointing
    assert [lamp.text() for lamp in (strip.lock, strip.recording)] == [
        "✓ Locked",
        "✓ Recording 2 Hz",
    ]
    assert not strip.badge.isVisible()
    reads(qtbot, pointing.azimuth, "°")
    assert (pointing.azimuth.text(), pointing.elevation.text()) == ("175.06°", "37.64°")
    live = window.live.strip
    live.spans.button(60).click()
    qtbot.waitUntil(lambda: inked(live.chart, Ink.BLUE, time.time() - 2, -78), timeout=WAIT_MS)
    drag(qtbot, live.chart, time.time() - 40, time.time() - 20)
    panned_s = live.chart.span_s
    qtbot.wait(1500)
    assert live.chart.span_s == panned_s
    live.back.click()
    assert live.chart.span_s[1] > time.time() - 1


def test_alarms_are_shown_acknowledged_and_kept_in_history(console, profile, b150, qtbot):
    start_recorder(profile)
    first = read_status(profile.data_folder).pid
    window = console(profile)
    panel, lamp = window.live.alarms, window.strip.alarm
    b150.script = lambda number: [reply(0, alarm="*")]
    reads(qtbot, lamp, "Receiver alarm")
    assert (window.strip.lock.text(), window.strip.level.text()) == ("✕ Unlocked", "— dB")
    assert window.station.status.pid == first
    window.turn_to("Calculators")
    qtbot.mouseClick(lamp, Qt.MouseButton.LeftButton)
    assert (panel.isVisible(), window.strip.tone) == (True, Tone.BAD)
    qtbot.waitUntil(window.isActiveWindow)
    qtbot.keyClick(window, Qt.Key.Key_F9)
    qtbot.waitUntil(
        lambda: panel.present.topLevelItem(0).text(3) == "acknowledged", timeout=WAIT_MS
    )
    assert (lamp.text(), window.strip.tone) == ("Receiver alarm, acknowledged", Tone.WARNING)
    b150.script = lambda number: []
    reads(qtbot, lamp, "No reply")
    b150.pull_cable()
    reads(qtbot, lamp, "Port lost")
    kill_recorder(first)
    reads(qtbot, lamp, "Recorder not running")
    assert window.strip.recording.text() == "✕ Not recording"
    b150.script = lambda number: [reply(2048)]
    b150.plug_in()
    panel.start.click()
    reads(qtbot, window.strip.lock, "Locked")
    reads(qtbot, lamp, "cleared")
    panel.acknowledge_all.click()
    reads(qtbot, lamp, "Fades not watched")  # a new station first needs two minutes of lock
    reads(qtbot, window.strip.notice, "learning the level, 2 min left")
    reads(qtbot, panel.link, "the port was lost at")
    panel.pages.setCurrentWidget(panel.history)
    rows = map(panel.history.topLevelItem, range(panel.history.topLevelItemCount()))
    raised = [row.text(1) for row in rows if row.text(2) == "raised"]
    assert raised == ["Recorder not running", "Port lost", "No reply", "Receiver alarm"]


def test_calibration_and_station_changes_reach_the_running_recorder(console, profile, qtbot):
    window = console(profile)
    reads(qtbot, window.strip.level, "−78.00")
    pid = window.station.status.pid
    choose(window.station_menu, "Calibration")
    dialog = shown(qtbot, window, CalibrationDialog)
    dialog.form.editors["level_ref_db"].setValue(19)
    assert "2048 counts, +0.000 V: 19.00 dB" in dialog.preview.text()
    assert (dialog.shift.isVisible(), "by +97.00 dB" in dialog.shift.text()) == (True, True)
    dialog.confirm.click()
    reads(qtbot, window.strip.level, "19.00 dB")
    qtbot.waitUntil(lambda: len(window.live.strip.marks.items[False].data) == 1, timeout=WAIT_MS)
    choose(window.station_menu, "Site, satellite")
    dialog = shown(qtbot, window, StationDialog)
    dialog.preset.activated.emit(dialog.preset.findText("Spino d'Adda, Alphasat"))
    dialog.confirm.click()
    assert window.live.pointing.azimuth.text().startswith("158.")
    wait_for(lambda: "Alphasat" in max(profile.data_folder.glob("2*.csv")).read_text())
    assert read_status(profile.data_folder).pid == pid
    assert load_profile(profile.path).calibration.level_ref_db == 19


@pytest.mark.parametrize(
    ("answer", "closes", "goes_on"),
    [("Keep recording", True, True), ("Stop recording", True, False), ("Cancel", False, True)],
)
def test_closing_asks_whether_to_go_on(console, profile, qtbot, answer, closes, goes_on):
    window = console(profile)
    reads(qtbot, window.strip.recording, "Recording 2 Hz")

    def click():
        buttons = window.findChild(QMessageBox).buttons()
        next(button for button in buttons if answer in button.text()).click()

    QTimer.singleShot(100, click)
    assert window.close() is closes
    assert is_recording(profile.data_folder) is goes_on


def test_from_the_demonstration_to_a_real_receiver(console, b150, qtbot, home):
    demonstration = demonstration_profile()
    window = console(demonstration)
    reads(qtbot, window.strip.recording, "Recording 1 Hz")
    assert window.strip.badge.isVisible()
    window.turn_to("Automatic")
    qtbot.waitUntil(lambda: window.analysis.automatic.result is not None, timeout=6 * WAIT_MS)
    assert len(window.workspace.campaign.days) == 15
    assert window.analysis.days.badge.isVisible()
    tab = window.analysis.automatic
    qtbot.waitUntil(tab.rain_chart.isVisible, timeout=WAIT_MS)
    assert tab.excess_chart.figure().lines[-1].name == "Excess on Q"
    window.turn_to("Template")
    qtbot.waitUntil(lambda: window.analysis.template.result is not None, timeout=WAIT_MS)
    assert not window.analysis.template.message.text().startswith("!")
    window.turn_to("Channels")
    titles = window.analysis.channels.pages.titles
    qtbot.waitUntil(
        lambda: bool(titles.findItems("Scaling, Q over Ka", Qt.MatchFlag.MatchExactly)),
        timeout=2 * WAIT_MS,
    )

    choose(window.station_menu, "Set up")
    guide = shown(qtbot, window, SetupDialog)
    guide.step.confirm.click()
    assert "Give the latitude" in guide.step.verdict.text()
    guide.step.site.set_value(Site("Roof", 0, 0, 520))
    typing = [("longitude", "8.6877 N"), ("latitude", "41 10.5' N"), ("longitude", "8.6877 W")]
    for name, typed in typing:
        if name == "latitude":
            guide.step.confirm.click()
            assert "cannot be read from '8.6877 N'" in guide.step.verdict.text()
        (box := guide.step.site.editors[f"{name}_deg"]).selectAll()
        qtbot.keyClicks(box, typed)
        box.interpretText()  # as when the focus leaves it
    assert guide.step.site.value().place == (41.175, -8.6877, 520)
    guide.step.satellite.set_value(Satellite("Alphasat", 25, 19.701))
    guide.step.confirm.click()
    dialog = guide.step
    dialog.port.setEditText("COM99" if WINDOWS else b150.port + "-missing")
    dialog.confirm.click()
    reads(qtbot, dialog.verdict, "does not exist")
    assert dialog.confirm.text() == "Next anyway"
    dialog.port.setEditText(b150.port)
    dialog.try_button.setFocus()
    dialog.try_button.click()
    reads(qtbot, dialog.verdict, "The B150 answers: locked, -78.00 dB")
    qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    assert "Now 2048 counts" in guide.step.preview.text()
    b150.script, pair = (lambda number: [reply(2457)]), guide.step.form.editors
    guide.step.take.click()
    qtbot.waitUntil(
        lambda: pair["volts_ref"].value() == pytest.approx(2, abs=0.003), timeout=WAIT_MS
    )
    pair["level_ref_db"].setValue(-60)
    assert guide.step.range.value().present_db == pytest.approx(-60, abs=0.01)
    b150.script = lambda number: [reply(2048)]
    guide.skip.click()
    guide.step.try_button.click()
    assert "Port is missing" in guide.step.verdict.text()
    guide.step.pages.currentWidget().port.setEditText("loop://")
    guide.step.confirm.click()
    assert not folders.user_profile().exists()
    guide.skip.click()
    reads(qtbot, window.strip.level, "−78.00 dB")
    saved, reminders = load_profile(), window.live.reminders
    assert (saved.site.name, saved.satellite.catalogue_id, saved.antenna.gain_db) == ("Roof", "", 0)
    assert [own.driver for own in saved.instruments] == ["parsivel"]
    reminders.dismiss("Second copy")
    assert [step for step, own in reminders.items.items() if own.isVisible()] == [
        "Calibration",
        "Alerts",
    ]
    settle(qtbot, window)
    assert not window.strip.badge.isVisible()
    assert not is_recording(demonstration.data_folder)
    assert load_profile().receiver.port == b150.port
    assert (window.live.isVisible(), window.windowTitle()) == (True, "Fadewatch")
    qtbot.waitUntil(lambda: window.station.has_history, timeout=WAIT_MS)
    window.turn_to("Automatic")
    qtbot.waitUntil(lambda: window.workspace.campaign is not None, timeout=WAIT_MS)
    settle(qtbot, window)
    study = window.workspace.study
    assert (window.workspace.campaign.simulated, study["soundings"], study["radiometer"]) == (
        False,
        (),
        (),
    )
    assert (window.windowTitle(), study.station.site.name) == ("Roof – Fadewatch", "Roof")
    stop_recorder(home / "data" / "logs")
    assert set(logged_counts(home / "data" / "logs")) == {2048}


def test_killing_the_console_loses_nothing(display, profile, b150):
    b150.script = lambda number: [reply(FIRST_COUNTS + number)]
    process = start_fadewatch("--station", profile.path, start_new_session=True)
    try:
        wait_for(lambda: logged_rows(profile.data_folder))
    finally:
        process.kill() if WINDOWS else os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
    killed_at = b150.answered
    wait_for(lambda: b150.answered > killed_at + 4)
    stop_recorder(profile.data_folder)
    assert logged_counts(profile.data_folder) == list(
        range(FIRST_COUNTS, FIRST_COUNTS + b150.answered)
    )


def test_peaking_follows_the_receiver_at_its_full_rate_and_marks_the_interval(
    console, profile, b150, qtbot
):
    window = console(profile)
    reads(qtbot, window.strip.level, "−78.00 dB")
    settle(qtbot, window)
    window.live.pointing.peak.click()
    meter = window.analysis.pointing.meter
    assert (window.tabs.title, meter.isVisible()) == ("Pointing", True)
    reads(qtbot, window.strip.recording, "6.9 Hz")
    b150.script = lambda number: [reply(2048 + 307)]
    reads(qtbot, meter.best, "−75.00 dB")
    qtbot.wait(1500)
    pitch_hz = meter.tone.pitch_hz
    b150.script = lambda number: [reply(2048 + 102)]
    reads(qtbot, meter.below, "2.00 dB under")
    assert meter.best.text() == "Best so far −75.00 dB"
    assert meter.tone.pitch_hz == pytest.approx(pitch_hz * 2 ** (-2 / 6), rel=0.002)
    qtbot.waitUntil(lambda: inked(meter.chart, Ink.BLUE, meter.chart.span_s[1] - 0.5, -77))
    b150.script = lambda number: [reply(0, alarm="*")]
    reads(qtbot, meter.level, "Unlocked")
    assert (meter.below.text(), meter.tone.pitch_hz) == ("Azimuth 175.06°, elevation 37.64°", 0)
    qtbot.waitUntil(window.isActiveWindow)
    qtbot.keyClick(window, Qt.Key.Key_Return)
    reads(qtbot, window.strip.recording, "2 Hz")
    events = read_events(profile.data_folder / "operator-events.csv")
    assert sorted(event.kind for event in events) == ["invalid", "repoint"]
    assert events[0].end_s <= time.time() + 1
    qtbot.waitUntil(lambda: time.time() > events[0].end_s, timeout=WAIT_MS)
    window.live.pointing.peak.click()
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    events = read_events(profile.data_folder / "operator-events.csv")
    assert sorted(event.kind for event in events) == ["invalid", "invalid", "repoint"]
    window.analysis.pointing.peak.click()
    reads(qtbot, window.strip.recording, "6.9 Hz")
    window.turn_to("Live")  # a meter that nobody sees must not go on marking the time invalid
    reads(qtbot, window.strip.recording, "2 Hz")


def test_alarms_and_notes_are_marked_on_the_chart(console, profile, b150, qtbot):
    window = console(profile)
    live = window.live.strip
    reads(qtbot, window.strip.level, "−78.00 dB")
    live.spans.button(60).click()
    live.note.click()
    dialog = live.findChild(EntryDialog)
    dialog.start.setText(readable(noted_s := round(time.time()) - 20))
    dialog.text.setPlainText("<b>swept</b> the dish")
    dialog.confirm.click()
    b150.script = lambda number: [reply(0, alarm="*")]
    reads(qtbot, window.strip.alarm, "Receiver alarm")
    qtbot.waitUntil(lambda: len(live.marks.items[True].data) == 1, timeout=WAIT_MS)
    top = live.chart.view.viewRange()[1][1]
    assert live.chart.describe(noted_s, top).endswith("<b>swept</b> the dish")
    assert live.marks.items[False].data["x"] == [noted_s]


def test_the_calibration_dialog_centres_and_recalibrates_today(console, profile, qtbot):
    window = console(profile)
    reads(qtbot, window.strip.level, "−78.00 dB")
    choose(window.station_menu, "Calibration")
    dialog = shown(qtbot, window, CalibrationDialog)
    dialog.range.editors["present_db"].setValue(-66)
    assert "Vc = +6.001 V" in dialog.volts.text()
    dialog.form.editors["level_ref_db"].setValue(19)
    dialog.past.setChecked(True)
    dialog.confirm.click()
    reads(qtbot, window.strip.level, "19.00 dB")
    assert set(open_campaign([profile.data_folder]).level().values) == {19}
    qtbot.waitUntil(lambda: set(window.station.follower.buffer.trace().values) == {19})


def test_the_demonstration_advises_and_its_antenna_can_be_nudged(console, qtbot, monkeypatch):
    sky = Sky(1976, repointings_s=())
    monkeypatch.setattr("station.simulator.moves.DEMONSTRATION_SKY", sky)
    monkeypatch.setattr("station.simulator.demonstration.HISTORY_DAYS", 3)
    profile = demonstration_profile()
    window = console(profile)
    qtbot.waitUntil(lambda: window.station.has_history, timeout=4 * WAIT_MS)
    stop_recorder(profile.data_folder)
    window.turn_to("Pointing")
    tab = window.analysis.pointing
    qtbot.waitUntil(lambda: tab.advice is not None, timeout=4 * WAIT_MS)
    assert "swing should fall" in tab.pages.page.text.text()
    assert "Beam" in [line.name for line in window.live.pointing.sky.figure().lines]
    tab.nudge.click()
    shown(qtbot, window, NudgeDialog).confirm.click()
    coming_s = time.time() + np.arange(60.0, 86400, 60)
    before_db, after_db = (
        np.ptp(s.truth(coming_s).pointing_loss_db) for s in (sky, sky_of(profile.data_folder))
    )
    assert after_db < before_db / 2
    reads(qtbot, tab.pages.page.text, "The antenna was moved at")
    assert tab.advice is None


def test_an_alarm_turns_the_header_and_the_wall_red_and_says_why(console, profile, b150, qtbot):
    def redness(widget):
        red, green, _ = np.moveaxis(pixels(widget.grab().toImage()), 2, 0)
        return np.mean(red - green > 80)

    window = console(profile)
    reads(qtbot, window.strip.level, "−78.00 dB")
    qtbot.waitUntil(lambda: np.ptp(window.live.strip.chart.view.viewRange()[1]) >= 3)
    window.open_wall()
    wall = shown(qtbot, window, Wall)
    assert max(redness(window.strip), redness(wall.header)) < 0.01
    b150.script = lambda number: [reply(0, alarm="*")]
    reads(qtbot, wall.header.cause, "Receiver alarm since")
    assert min(redness(window.strip), redness(wall.header)) > 0.6
    assert wall.header.level.font().pointSizeF() > 2.5 * window.strip.level.font().pointSizeF()


def test_alerts_are_set_up_and_tried_in_their_dialog(console, profile, qtbot):
    window = console(profile)
    choose(window.station_menu, "Alerts")
    dialog = shown(qtbot, window, AlertsDialog)
    with web_server() as hook:
        dialog.general.editors["webhook_url"].setText(hook.url)
        dialog.mail.editors["email_to"].setText("op@example.org")
        dialog.test.click()
        reads(qtbot, dialog.verdict, "Mail server must name")
        dialog.mail.editors["email_to"].clear()
        dialog.test.click()
        reads(qtbot, dialog.verdict, "The webhook was sent")
        qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    assert (
        [post["event"] for post in hook.posts],
        load_profile(profile.path).alerts.webhook_url,
    ) == (["test"], hook.url)


def test_a_channel_is_added_shown_live_and_alarmed_by_its_name(console, profile, qtbot, tmp_path):
    window = console(profile)
    reads(qtbot, window.strip.level, "−78.00 dB")
    (tmp_path / "second").mkdir()
    with ScriptedB150(CABLE, tmp_path / "second", lambda number: [reply(2048 + 307)]) as second:
        choose(window.station_menu, "Channels")
        dialog = shown(qtbot, window, ChannelsDialog)
        dialog.add.click()
        page = dialog.pages.currentWidget()
        page.signal.editors["name"].setText("Q")
        page.signal.editors["frequency_ghz"].setValue(39.402)
        assert not page.receiver.editors["pattern"].isVisible()
        page.receiver.editors["port"].setText(second.port)
        dialog.confirm.click()
        reads(qtbot, window.strip.others, "Q −75.00 dB")
        qtbot.waitUntil(
            lambda: "-75.00" in window.live.strip.others["Q"].describe(time.time() - 2),
            timeout=WAIT_MS,
        )
    reads(qtbot, window.strip.cause, "Q: Port lost")
    assert window.strip.level.text() == "−78.00 dB"
    window.live.alarms.acknowledge_all.click()
    qtbot.waitUntil(lambda: window.station.alarms[0].state == "acknowledged", timeout=WAIT_MS)


def test_a_second_console_follows_and_never_stops_the_recorder(console, profile, qtbot, tmp_path):
    control.start_recorder(profile)
    pid, data = read_status(profile.data_folder).pid, str(profile.data_folder)
    mine = dataclasses.replace(
        load_profile(), receiver=Receiver("loop://"), recording=Recording(data)
    )
    mine = dataclasses.replace(mine, site=dataclasses.replace(mine.site, name="Office"))
    window = console(mine := save_profile(mine, tmp_path / "office.toml"))
    reads(qtbot, window.strip.level, "−78.00 dB")
    assert "Following" in window.strip.notice.text()
    window.station.use_profile(mine)
    reads(qtbot, window.strip.level, "−78.00 dB")
    window.station.stop_recording()
    qtbot.wait(1500)
    status = read_status(profile.data_folder)
    assert (status.pid, status.running, window.station.profile.site) == (pid, True, profile.site)
    assert window.station_menu.may_close()
    assert not window.live.strip.maintenance.isEnabled()


def test_following_is_remembered_and_quitting_stops_the_demonstration(console, profile, qtbot):
    control.start_recorder(profile)
    window = console(demonstration := demonstration_profile())
    reads(qtbot, window.strip.recording, "Recording 1 Hz")
    window.station.follow(profile.data_folder)
    reads(qtbot, window.strip.level, "−78.00 dB")
    assert window.station_menu.may_close()
    assert (is_recording(demonstration.data_folder), is_recording(profile.data_folder)) == (
        False,
        True,
    )
    window.shut_down()

    again = console(demonstration)
    again.go_on_following()
    reads(qtbot, again.strip.level, "−78.00 dB")
    assert "Following" in again.strip.notice.text()
    stop_recorder(demonstration.data_folder)


def test_maintenance_and_an_acknowledgement_go_into_the_logbook(console, profile, b150, qtbot):
    window = console(profile)
    live = window.live.strip
    reads(qtbot, window.strip.level, "−78.00 dB")
    live.maintenance.click()
    dialog = live.findChild(HoldDialog)
    dialog.author.setText("Ana")
    dialog.reason.setText("new feed")
    dialog.confirm.click()
    qtbot.waitUntil(lambda: "30 min left: new feed" in window.strip.notice.text(), timeout=WAIT_MS)
    b150.script = lambda number: [reply(0, alarm="*")]
    reads(qtbot, window.strip.alarm, "Receiver alarm")
    assert window.strip.tone is None
    window.live.alarms.comment.setText("my doing")
    window.live.alarms.acknowledge.click()
    live.maintenance.click()
    qtbot.waitUntil(lambda: window.strip.tone is not None, timeout=WAIT_MS)
    window.tabs.rail.buttons["Logbook"].click()
    book = window.logbook
    book.words.setText("ana")
    assert [own.text for own in book.shown] == ["Receiver alarm: my doing", "new feed"]


def test_a_whole_station_is_set_up_in_under_twenty_actions(console, b150, qtbot, home, tmp_path):
    """An action is a click, or a field typed. No preset is used, and no step is skipped."""
    window, actions, places = console(demonstration_profile()), [], set()

    def act(do, *values):
        actions.append(do)
        do(*values)

    def go_on():
        step = guide.step
        qtbot.wait(50)
        places.add(step.confirm.mapToGlobal(step.confirm.rect().center()).toTuple())
        act(step.confirm.click)
        qtbot.waitUntil(lambda: guide.step is not step or step.saves, timeout=WAIT_MS)

    act(window.live.connect_asked.emit)
    guide = shown(qtbot, window, SetupDialog)
    for form, name, value in [
        (guide.step.site, "latitude_deg", 41.2),
        (guide.step.site, "longitude_deg", -8.7),
        (guide.step.site, "altitude_m", 90),
        (guide.step.satellite, "longitude_deg", 9),
        (guide.step.satellite, "frequency_ghz", 19.68),
        (guide.step.antenna, "diameter_m", 1.5),
    ]:
        act(form.editors[name].setValue, value)
    assert not guide.step.maps.isVisible()
    go_on()
    act(guide.step.port.setEditText, b150.port)
    go_on()
    act(guide.step.form.editors["volts_ref"].setValue, 0)
    act(guide.step.form.editors["level_ref_db"].setValue, -60)
    go_on()
    act(guide.step.pages.currentWidget().port.setEditText, "loop://")
    go_on()
    with web_server() as hook:
        act(guide.step.general.editors["webhook_url"].setText, hook.url)
        act(guide.step.copy.editors["mirror_folder"].setText, str(tmp_path / "copy"))
        go_on()
        try:
            reads(qtbot, window.strip.level, "−60.00 dB")
            health = window.live.alarms.health.labels
            qtbot.waitUntil(lambda: "copy" in health["Second copy"].text(), timeout=WAIT_MS)
            assert (health["Alerts"].text(), "GB free" in health["Disk"].text()) == (
                "By webhook",
                True,
            )
        finally:
            stop_recorder(home / "data" / "logs")
    assert (len(actions), len(places)) == (18, 1)
    assert (load_profile().site.name, len(load_profile().instruments)) == ("41.20 N -8.70 E", 1)


def test_an_alarm_moves_nothing_and_the_dark_scheme_is_readable(console, profile, b150, qtbot):
    def places():
        parts = window.strip.level, window.strip.lock, window.strip.clock, window.live
        return [part.mapToGlobal(part.rect().topLeft()) for part in parts], window.live.size()

    window = console(profile)
    reads(qtbot, window.strip.lock, "Locked")
    before = places()
    try:
        window.view_menu.use_scheme("Dark")
        qtbot.wait(100)
        lamp = pixels(window.strip.grab(window.strip.lock.geometry()).toImage()).mean(axis=2)
        assert (np.median(lamp) < 80, lamp.max() > 200) == (True, True)
    finally:
        window.view_menu.use_scheme("System")
    b150.script = lambda number: [reply(0, alarm="*")]
    reads(qtbot, window.strip.cause, "Receiver alarm since")
    qtbot.wait(100)
    assert places() == before
