"""The Study page: every field has a place, and a file of several channels opens whole."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from gui.analysis import saving
from gui.analysis.questions import TITLES
from gui.dialogs.reading_dialog import ReadingDialog
from gui.widgets.form_dialog import FormDialog
from processing.formats.text.options import ReadOptions
from processing.study.study import FIELDS, SECTIONS, Study
from processing.study.study_file import load_study
from tests.support.console import DAY_S0, answer, settle, shown


@pytest.fixture
def wide(tmp_path):
    """Two days with a fade of 4 dB on ch1 and 12 dB on ch2, in rain of 20 mm/h."""
    time_s = DAY_S0 + np.arange(0, 2 * 86400, 60.0)
    fade = np.exp(-(((time_s - DAY_S0 - 36000) / 1800) ** 2))
    noise = np.random.default_rng(0).normal(0, 0.02, (3, len(time_s)))
    levels = np.array([[-70], [-60], [-100]]) - np.array([[4], [12], [-3]]) * fade + noise
    table = pd.DataFrame({"time": time_s} | {f"level{n + 1}": levels[n] for n in range(3)})
    table["rain_mm_h"] = np.where(fade > 0.05, 20 * fade, 0)
    (tmp_path / "logs").mkdir()
    table.round(3).to_csv(tmp_path / "logs" / "wide.csv", index=False)
    return tmp_path / "logs" / "wide.csv"


def type_into(qtbot, window, name, text):
    editor = window.analysis.study.fields[name].form.editors[name]
    editor.setText(text)
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    settle(qtbot, window)


def test_every_field_of_the_study_has_a_place(console, tmp_path):
    page = console().analysis.study
    placed = {name for name, fields in page.fields.items() if name in fields.form.editors}
    placed |= set(page.files)
    for kind in TITLES:
        placed |= set(
            ReadingDialog(tmp_path / "a.csv", ReadOptions(), None, page, kind=kind).fields
        )
    assert set(FIELDS) - placed == set()
    # The site has its dialog, and each instrument its reading options.
    beside = {page.channels.field, page.figures.field, "station", "instrument_reading"}
    chosen = {field.name for field in dataclasses.fields(Study) if field.compare}
    assert chosen - set(SECTIONS) == beside


def test_each_column_is_given_its_part(console, qtbot, wide):
    window = console()
    window.opener.open([wide])
    shown(qtbot, window, ReadingDialog).several.click()
    settle(qtbot, window)
    card = window.analysis.study.columns
    assert (window.tabs.title, list(card.editors)) == (
        "Study",
        ["level1", "level2", "level3", "rain_mm_h"],
    )
    for column, part in [("level2", "Beacon"), ("level3", "Cross-polar"), ("rain_mm_h", "Rain")]:
        card.editors[column].part.setCurrentText(part)
    card.apply.click()
    assert "a name and a frequency" in card.message.text()
    with qtbot.assertNotEmitted(window.analysis.study.run_asked):
        window.analysis.study.run.click()
    assert "not in use yet" in card.message.text()
    for column, name, ghz in [("level1", "Ka", 19.7), ("level2", "Q", 39.4), ("level3", "X", 19.7)]:
        card.editors[column].name.setText(name)
        card.editors[column].frequency.setText(str(ghz))
    card.apply.click()
    settle(qtbot, window)
    assert card.editors["rain_mm_h"].part.currentText() == "Rain"
    window.turn_to("Statistics")
    settle(qtbot, window)
    beacons = window.analysis.statistics.counted.across.beacons
    peaks_db = {name: own.statistics.events[0].peak_db for name, own in beacons.items()}
    assert peaks_db == pytest.approx({"Ka": 4, "Q": 12}, abs=0.15)
    assert beacons["Ka"].gauge.rate_mm_h.max() == pytest.approx(20)
    assert window.tabs.rail.buttons["Channels"].isEnabled()
    page = window.analysis.statistics.pages.page
    # The fade stays above 4 exp(-(864 / 1800)²) dB for 1728 s, which is 1 % of two days.
    assert float(page.numbers.shown["Excess at 1 %"][:-3]) == pytest.approx(3.18, abs=0.1)
    assert (page.text.isVisible(), page.caveats.isVisible()) == (False, False)
    page.fold.click()
    assert (page.caveats.isVisible(), "valid time" in page.caveats.text()) == (True, True)


def test_it_says_whether_the_results_are_up_to_date(console, qtbot, wide, tmp_path):
    window = console()
    window.opener.open([wide], ReadOptions(column="level1"))
    settle(qtbot, window)
    window.turn_to("Study")
    page = window.analysis.study
    assert page.state.text() == "Not saved"
    type_into(qtbot, window, "end", "yesterday")
    assert "Not taken" in page.fields["end"].problem.text()
    type_into(qtbot, window, "end", "2022-05-16")
    page.figures.add.click()
    dialog = shown(qtbot, page, FormDialog)
    dialog.confirm.click()
    assert "two called exceedance" in dialog.verdict.text()
    dialog.form.editors["name"].setCurrentText("peaks")
    dialog.confirm.click()
    out = tmp_path / "results"
    saving.save_results(window.workspace, window, window.workspace.study, out, everything=True)
    answer(qtbot, window, "OK")
    assert page.state.text() == "✓ Up to date"
    assert [path.name for path in (out / "attenuation").iterdir()] == ["2022-05-16.csv"]
    assert (out / "figures" / "peaks.pdf").is_file()

    page.fields["rains_per_day"].form.editors["rains_per_day"].setValue(2)
    assert page.state.text() == "! Out of date"
    page.save.click()
    settle(qtbot, window)
    assert load_study(out / "study.toml")["rains_per_day"] == 2
    assert (page.state.text(), "rains_per_day is 2" in page.why.text()) == ("! Out of date", True)


def test_a_change_during_the_first_run_is_kept_and_can_be_saved(console, qtbot, wide, tmp_path):
    window, out = console(), tmp_path / "results"
    window.opener.open([wide], ReadOptions(column="level1"))
    settle(qtbot, window)
    window.turn_to("Study")
    page = window.analysis.study
    saving.save_results(window.workspace, window, window.workspace.study, out)
    page.fields["rains_per_day"].form.editors["rains_per_day"].setValue(2)
    answer(qtbot, window, "OK")
    assert (page.state.text(), window.workspace.study["rains_per_day"]) == ("! Out of date", 2)
    assert load_study(out / "study.toml")["rains_per_day"] != 2
    page.save.click()
    settle(qtbot, window)
    assert load_study(out / "study.toml")["rains_per_day"] == 2


def test_the_wheel_scrolls_the_page_and_changes_no_setting(console):
    window = console()
    window.turn_to("Study")
    box = window.analysis.study.fields["least_fade_db"].form.editors["least_fade_db"]
    keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    turn = QWheelEvent(QPointF(5, 5), QPointF(5, 5), QPoint(), QPoint(0, 120), *keys, False)
    QApplication.sendEvent(box, turn)
    assert window.workspace.study["least_fade_db"] == 0.5
