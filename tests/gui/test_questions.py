"""The console asks what a command would, and remembers the answer."""

import pytest
from PySide6.QtWidgets import QMenu

from gui.dialogs.reading_dialog import ReadingDialog
from tests.support.console import settle, shown


def table(header, *rows):
    lines = (f"2022-05-16 10:{minute:02}:00,{row}\n" for minute in range(60) for row in rows)
    return f"time,{header}\n" + "".join(lines)


def opened(qtbot, window, path):
    window.opener.open([path])
    settle(qtbot, window)
    return window.workspace.campaign.level().values[0]


def answer(qtbot, window, option, value):
    dialog = shown(qtbot, window, ReadingDialog)
    assert [name for name, field in dialog.fields.items() if field.isVisible()] == [option]
    dialog.fields[option].setCurrentRow(dialog.fields[option].values.index(value))
    dialog.confirm.click()
    settle(qtbot, window)


def test_an_answer_holds_for_its_folder_but_only_where_the_same_is_asked(console, qtbot, tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text(table("link_id,power", "north,1e-4", "south,1e-5"))
    (tmp_path / "c.csv").write_text(table("level", "33"))
    window = console(by_hand=True)
    window.opener.open([tmp_path / "a.csv"])
    answer(qtbot, window, "quantity", "power")
    answer(qtbot, window, "select", "link_id=south")
    assert window.workspace.campaign.level().values[0] == pytest.approx(-50)

    window = console(by_hand=True)
    assert opened(qtbot, window, tmp_path / "c.csv") == 33
    assert opened(qtbot, window, tmp_path / "b.csv") == pytest.approx(-50)
    window.analysis.days.options.click()
    said = shown(qtbot, window, ReadingDialog).understood.toPlainText()
    assert "level: power (linear power, 10 log)" in said
    assert "selected: link_id = south" in said


def test_the_weather_has_its_own_date_order_and_time_zone(console, qtbot, tmp_path):
    rows = (f"05/06/2022 {hour}:00,18,70\n" for hour in range(10, 14))
    (path := tmp_path / "weather.csv").write_text("time,temperature,humidity\n" + "".join(rows))
    (tmp_path / "log.csv").write_text(table("level", "-40"))
    window = console(by_hand=True)
    opened(qtbot, window, tmp_path / "log.csv")
    window.air.open("weather", [path])
    answer(qtbot, window, "date_order", "dmy")
    assert window.air.sources.weather.time_s[0] == 1654423200  # 5 June, 10:00 UTC

    window.analysis.days.options.click()
    logs, weather = shown(qtbot, window.analysis.days, QMenu).actions()
    assert (logs.text(), weather.text()) == ("Logs…", "Surface weather…")
    weather.trigger()
    dialog = shown(qtbot, window, ReadingDialog)
    dialog.fields["timezone"].setText("Europe/Rome")
    dialog.confirm.click()
    settle(qtbot, window)
    assert window.air.sources.weather.time_s[0] == 1654423200 - 7200
    assert window.workspace.campaign.options.timezone is None
