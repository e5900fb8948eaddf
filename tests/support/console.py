"""Drive the console with the mouse, and look at its pixels."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage, QMouseEvent
from PySide6.QtWidgets import QApplication, QMessageBox

from tests.support import utc

DAY_S0 = utc("2022-05-16")
WAIT_MS = 30_000


def at(clock):
    return utc(f"2022-05-16 {clock}")


def settle(qtbot, window):
    """Wait for background work, and for whatever it starts in turn."""
    for _ in range(2):
        qtbot.waitUntil(lambda: not window.jobs.busy, timeout=WAIT_MS)
        qtbot.wait(20)


def shown(qtbot, window, kind):
    """The dialog of that kind, once it is open."""

    def found():
        return [dialog for dialog in window.findChildren(kind) if dialog.isVisible()]

    qtbot.waitUntil(lambda: bool(found()), timeout=WAIT_MS)
    return found()[0]


def answer(qtbot, window, words):
    """Press the button with these words in the box that is open. Returns what the box said."""
    box = shown(qtbot, window, QMessageBox)
    said = box.text()
    next(each for each in box.buttons() if words in each.text().replace("&", "")).click()
    settle(qtbot, window)
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    return said


def pixel_of(chart, time_s, value=None):
    value = np.mean(chart.view.viewRange()[1]) if value is None else value
    return chart.canvas.mapFromScene(chart.view.mapViewToScene(QPointF(time_s, value)))


def drag(qtbot, chart, from_s, to_s, modifier=Qt.KeyboardModifier.NoModifier):
    viewport, kinds = chart.canvas.viewport(), QMouseEvent.Type
    left, none = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
    start, end = QPointF(pixel_of(chart, from_s)), QPointF(pixel_of(chart, to_s))
    steps = [
        (kinds.MouseMove, start, none, none),
        (kinds.MouseButtonPress, start, left, left),
        (kinds.MouseMove, (start + end) / 2, none, left),
        (kinds.MouseMove, end, none, left),
        (kinds.MouseButtonRelease, end, left, none),
    ]
    for kind, place, button, held in steps:
        event = QMouseEvent(kind, place, viewport.mapToGlobal(place), button, held, modifier)
        QApplication.sendEvent(viewport, event)
        qtbot.wait(30)  # pyqtgraph drops moves that come faster than 100 a second


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    array = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    return array[..., :3].astype(int)


def inked(chart, ink, time_s, value=None, reach=2):
    """Whether that colour is drawn near a point of the chart, or anywhere at that time."""
    image = pixels(chart.canvas.viewport().grab().toImage())
    place, top = pixel_of(chart, time_s, value), int(chart.view.sceneBoundingRect().top())
    rows = slice(top, int(chart.view.sceneBoundingRect().bottom()) - 1)
    if value is not None:
        rows = slice(place.y() - reach, place.y() + reach + 1)
    patch = image[rows, place.x() - reach : place.x() + reach + 1]
    return bool((np.abs(patch - ink.colour().getRgb()[:3]).max(axis=2) < 30).any())
