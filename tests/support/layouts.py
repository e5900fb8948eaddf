"""Open every tab and dialog of a station in alarm, and print whatever does not fit the screen."""

import sys
import time
from dataclasses import replace

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QApplication,
    QComboBox,
    QDialog,
    QDockWidget,
    QLabel,
    QTabBar,
)

from gui.dialogs.setup_dialog import SetupDialog
from gui.live.wall import Wall
from gui.navigation import PLACE_OF
from gui.widgets.fitting import room_for
from gui.widgets.messages import ShortenedLabel
from gui.widgets.time_chart import TimeChart
from gui.window import MainWindow
from station.alarms import kinds
from station.alarms.board import Alarm, State
from station.live import control
from station.simulator import demonstration

ALARMS = [
    Alarm(kinds.DEEP_FADE, State.ACTIVE, time.time(), "12.3 dB under the clear-sky level"),
    Alarm(kinds.RECORDER_DOWN, State.ACKNOWLEDGED, time.time(), ""),
]


def scrolls(widget):
    while widget := widget.parentWidget():
        if isinstance(widget, QAbstractScrollArea):
            return True
    return False


def misfits(window):
    """Controls that lie outside the screen or their parent, and texts that are cut."""
    screen = window.screen().geometry()
    if not screen.contains(window.geometry()):
        yield f"the window is {window.geometry()}"
    for kind in (QLabel, QAbstractButton, QComboBox, TimeChart):
        for part in window.findChildren(kind):
            if not part.isVisible() or part.window() is not window:
                continue
            if isinstance(part.parent(), QDockWidget) and part.parent().visibleRegion().isEmpty():
                continue  # behind another's tab, which Qt does by moving it away
            name = f"{type(part).__name__} {part.property('text') or ''!r}"
            area = QRect(part.mapToGlobal(QPoint()), part.size())
            is_inside = screen.contains(area) and part.parent().rect().contains(part.geometry())
            if not (is_inside or scrolls(part) or isinstance(part.parent(), QTabBar)):
                yield f"{name} is outside"
            if isinstance(part, QLabel) and part.wordWrap():
                is_cut = part.heightForWidth(part.width()) > part.height()
            else:
                is_whole = isinstance(part, QLabel | QAbstractButton) and part.property("text")
                is_cut = is_whole and part.width() < part.sizeHint().width()
            if is_cut and not isinstance(part, ShortenedLabel):
                yield f"{name} is cut"


def main(pictures):
    application = QApplication([])
    application.setStyle("Fusion")
    sys.excepthook = lambda *error: print("error", repr(error[1]))
    demonstration.HISTORY_DAYS = 1
    window = MainWindow(profile := demonstration.demonstration_profile())
    window.station._update_alarms = lambda: None

    def settle(is_done=lambda: True):
        for _ in range(4):
            time.sleep(0.01)
            application.processEvents()
            while window.jobs.busy or not is_done():
                time.sleep(0.01)
                application.processEvents()

    def check(name, own):
        settle()
        for chart in (each for each in own.findChildren(TimeChart) if each.isVisible()):
            chart._on_mouse_moved(QPointF(chart.view.sceneBoundingRect().center()))
        # A text that has just changed is laid out only later, by each widget around it in turn.
        for _ in range(10):
            application.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        print("seen", name, *(f"\nmisfit in {name}: {text}" for text in misfits(own)))
        if pictures:
            own.screen().grabWindow(0).save(f"{pictures}/{name}.png")

    window.setGeometry(QRect(QPoint(), room_for(window)))
    window.show()
    try:
        settle(lambda: window.station.has_history and window.station.sample)
        window.station.alarms = ALARMS
        window.station.alarms_changed.emit()
        settle(lambda: window.live.alarms.link.text().startswith("Link:"))  # its longest text
        for title in PLACE_OF:
            window.turn_to(title)
            check(title, window)
        window.live.pointing.peak.click()
        check("Peaking", window)
        window.turn_to("Live")
        window.open_wall()
        check("Wall", wall := window.findChild(Wall))
        wall.close()
        window.open_manual()
        check("Manual", window._manual())
        window._manual().close()
        opening = [own.trigger for own in window.station_menu.actions() if "…" in own.text()]
        others = window.analysis.statistics.define, window.analysis.days.browse, window.export
        for number, act in enumerate([*opening[:-2], *(button.click for button in others)]):
            act()
            settle()
            dialog = next(own for own in window.findChildren(QDialog) if own.isVisible())
            if isinstance(dialog, SetupDialog):
                dialog._profile = replace(profile, path=None)
                for step in range(len(dialog._titles())):
                    dialog._next = step
                    dialog.step.accept()
                    check(f"Step {step}", dialog)
            else:
                for button in filter(None, (getattr(dialog, n, None) for n in ("add", "more"))):
                    button.click()
                check(f"{number} {dialog.windowTitle()}", dialog)
            dialog.reject()
    finally:
        window.shut_down()
        control.stop_recorder(profile.data_folder)


if __name__ == "__main__":
    main(sys.argv[1:] and sys.argv[1])
