import numpy as np
import pytest

from gui.window import MainWindow
from tests.support.console import DAY_S0, settle


@pytest.fixture
def console(qtbot):
    """Open the real window: on a station if given its profile, else to review files."""
    windows = []

    def open_window(profile=None, by_hand=False):
        window = MainWindow(profile)
        if by_hand:
            window.turn_to("Ruler rule")
            window.analysis.events.form.editors["find_events"].setChecked(False)
        windows.append(window)
        window.resize(1340, 700)
        with qtbot.waitExposed(window):
            window.show()
        window.activateWindow()
        return window

    yield open_window
    for window in windows:
        window.shut_down()
        window.hide()
        window.deleteLater()
    qtbot.wait(10)


@pytest.fixture
def log(tmp_path):
    """A day at -70 dB with a flat-bottomed 6 dB fade from 10:00 to 12:00."""
    seconds = np.arange(0, 86400, 5)
    levels = np.where((seconds >= 36000) & (seconds < 43200), -76.0, -70.0)
    rows = [
        f"{DAY_S0 + second:.0f},{level}\n" for second, level in zip(seconds, levels, strict=True)
    ]
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "day.csv").write_text("time,level\n" + "".join(rows))
    return tmp_path / "logs" / "day.csv"


@pytest.fixture
def review(console, log, qtbot):
    window = console(by_hand=True)
    window.opener.open([log])
    settle(qtbot, window)
    return window
