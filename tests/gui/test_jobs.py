import threading

from PySide6.QtWidgets import QWidget

from gui.widgets.jobs import Jobs


def test_nothing_starts_after_shutting_down(qtbot):
    qtbot.addWidget(window := QWidget())
    jobs, answers, ran_late = Jobs(window), [], threading.Event()
    jobs.start("Early", lambda progress: 7, answers.append)
    qtbot.waitUntil(lambda: answers == [7])
    jobs.shut_down()
    jobs.start("Late", lambda progress: ran_late.set())
    assert not jobs.busy
    assert not ran_late.is_set()
