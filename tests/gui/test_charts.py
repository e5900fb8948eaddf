import threading
import time
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QMessageBox

from gui import theme
from gui.application import ErrorReporter
from gui.dialogs.filter_dialog import FilterDialog
from gui.live.tone import RATE_HZ, LevelTone
from gui.theme import Ink
from gui.widgets.figure_chart import figure_chart
from gui.widgets.time_chart import TimeChart
from processing.beacon.ruler import RulerSettings
from processing.figures import Figure, Line
from processing.reporting.files import write_figure
from processing.sampling.envelope import Trace
from tests.support import not_on_windows
from tests.support.console import DAY_S0, at, inked, pixels, settle, shown

DAY = 86400


@pytest.fixture
def week(qtbot):
    """Seven days at 1 Hz with a one-sample fade, a gap of hours, one of a second, and an alarm."""
    seconds = np.delete(np.arange(7 * DAY), np.r_[2 * DAY : 2 * DAY + 20_000, 4 * DAY])
    values = np.select([seconds == DAY, seconds == 5 * DAY], [-80, np.nan], -70.0)
    chart = TimeChart("Beacon level (dB)", {"Level": Ink.BLUE})
    qtbot.addWidget(chart)
    chart.resize(1000, 400)
    with qtbot.waitExposed(chart):
        chart.show()
    trace = Trace.of(DAY_S0 + seconds, values)
    chart.set_traces({"Level": trace}, np.array([DAY_S0 + 5 * DAY]), (DAY_S0, DAY_S0 + 7 * DAY))
    return chart


def test_a_smooth_curve_is_unbroken_however_its_bins_fall_on_the_pixels(week):
    time_s = DAY_S0 + 60.0 * np.arange(12_000)
    week.set_traces({"Level": Trace.of(time_s, np.r_[np.sin(time_s[1:] / 14_000), -30])})
    for shift_s in np.linspace(0, np.ptp(time_s) / week.view.width(), 16):
        week.show_span(time_s[0] + shift_s, time_s[-1] + shift_s)
        red, _, blue = pixels(week.canvas.grab().toImage())[45:, 80:950].transpose(2, 0, 1)
        assert (blue - red > 60).any(axis=0).all()


def test_a_one_sample_fade_gaps_and_an_alarm_show_in_a_week(week):
    assert inked(week, Ink.BLUE, DAY_S0 + DAY, -79.9)
    assert not inked(week, Ink.BLUE, DAY_S0 + 2 * DAY + 10_000)
    assert inked(week, Ink.BLUE, DAY_S0 + 3.3 * DAY, -70)
    for ink, marked_s in [(Ink.GREY, 4 * DAY), (Ink.RED, 5 * DAY)]:
        assert inked(week, ink, DAY_S0 + marked_s)
        assert not inked(week, ink, DAY_S0 + marked_s + 9000)


@pytest.mark.parametrize("depth_db", [-75, -95])
def test_new_samples_show_at_once_within_the_axis_or_beyond(week, depth_db):
    seconds = np.arange(40_000.0)
    values = np.select([seconds == 100, seconds == 35_000], [-80, depth_db], -70.0)
    for count in (30_000, 34_000, 40_000):
        trace = Trace.of(DAY_S0 + seconds[:count], values[:count])
        week.grow(trace, np.empty(0), (DAY_S0, DAY_S0 + DAY))
    for second, level_db in [(100, -79.9), (35_000, depth_db + 0.1), (39_900, -70)]:
        assert inked(week, Ink.BLUE, DAY_S0 + second, level_db)


@not_on_windows("tzset")
def test_the_axis_and_the_read_out_are_utc_in_any_zone(week, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Asia/Kolkata")
        time.tzset()
        labels = week.plot.getAxis("bottom").tickStrings([at("06:00"), DAY_S0 + DAY], 1, 3600)
        readout = week.describe(DAY_S0 + DAY)
    time.tzset()
    assert labels == ["06:00", "17 May"]
    assert readout == "2022-05-17 00:00:00   Level -80.00 dB"
    assert "no sample" in week.describe(DAY_S0 + 2 * DAY + 10_000)


def test_export_as_png_svg_and_csv(week, tmp_path):
    week.show_span(DAY_S0 + DAY - 5000, DAY_S0 + DAY + 5000)
    for suffix in ("png", "svg", "csv"):
        write_figure([week.figure()], tmp_path / f"chart.{suffix}", details=week.details)
    image = pixels(QImage(str(tmp_path / "chart.png")))
    assert image.shape[1] == round(88 / 25.4 * 600)
    assert (image[image.shape[0] // 2] == Ink.BLUE.colour().getRgb()[:3]).all(axis=1).any()
    assert "Time (UTC)" in "".join(ElementTree.parse(tmp_path / "chart.svg").getroot().itertext())
    table = pd.read_csv(tmp_path / "chart.csv", comment="#")
    assert (len(table), table["level_db"].min()) == (10_000, -80)


def test_charts_follow_the_theme(week, qtbot):
    try:
        theme.apply_scheme("Dark")
        qtbot.wait(50)
        assert np.median(pixels(week.grab().toImage())) < 50
        assert inked(week, Ink.BLUE, DAY_S0 + 3.3 * DAY, -70)
    finally:
        theme.apply_scheme("System")
    qtbot.wait(50)
    assert np.median(pixels(week.grab().toImage())) > 200


def test_the_filter_response_is_drawn(review, qtbot):
    dialog = FilterDialog(RulerSettings(), review)
    with qtbot.waitExposed(dialog):
        dialog.open()
    qtbot.wait(50)
    assert inked(dialog.impulse, Ink.BLUE, 30, 1 / 180)


def test_cancel_stops_a_job_and_drops_its_result(review, qtbot):
    results, steps = [], threading.Semaphore(0)

    def work(progress):
        while not steps.acquire(timeout=0.01):
            progress("Working", 1, 2)

    review.jobs.start("Work", work, results.append)
    qtbot.waitUntil(review.jobs.cancel_button.isVisible)
    review.jobs.cancel_button.click()
    settle(qtbot, review)
    assert results == []


def test_an_unexpected_error_is_logged_and_shown_once(review, qtbot, home):
    reporter = ErrorReporter(review)
    for _ in range(3):
        reporter(KeyError, KeyError("boom"), None)
    assert "boom" in shown(qtbot, review, QMessageBox).text()
    assert len(review.findChildren(QMessageBox)) == 1
    assert (home / "diagnostics" / "console.log").read_text().count("KeyError") == 3


def test_a_chart_changed_while_hidden_shows_its_legend_and_colours(week, qtbot):
    week.hide()
    week.add_curve("Later", Ink.RED)
    time_s = DAY_S0 + np.arange(0, 7 * DAY, 60.0)
    week.set_traces({"Later": Trace.of(time_s, np.full(len(time_s), -75.0))})
    with qtbot.waitExposed(week):
        week.show()
    qtbot.wait(50)
    assert [entry.text for _, entry in week.legend.items] == ["Later"]
    assert inked(week, Ink.RED, DAY_S0 + 3.3 * DAY, -75)


def test_the_sky_keeps_equal_scales_in_any_shape(qtbot):
    """At an elevation of 60°, a degree of azimuth is half a degree on the sky."""
    track = Line("Track", np.array([174.0, 176.0]), np.array([59.9, 60.1]))
    qtbot.addWidget(chart := figure_chart(Figure("Azimuth", "Elevation", [track], x_scale=0.5)))
    chart.show()
    for size in ((900, 300), (400, 600)):
        chart.resize(*size)
        qtbot.wait(50)
        across, up = chart.view.viewPixelSize()
        assert across == pytest.approx(2 * up, rel=0.02)


def test_the_tone_has_the_pitch_of_the_level():
    tone = LevelTone()
    for level_db in (-80, -74):
        tone.follow(level_db)
    samples = tone.samples()
    next(samples)
    second = np.frombuffer(b"".join(samples.send(RATE_HZ // 10) for _ in range(10)), np.int16)
    spectrum = np.abs(np.fft.rfft(second))
    assert (spectrum.argmax(), np.sort(spectrum)[-2] < spectrum.max() / 100) == (880, True)
