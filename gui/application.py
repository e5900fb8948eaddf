"""The Qt application around the window: identity, signals, and unexpected errors."""

from __future__ import annotations

import logging
import logging.handlers
import os
import sys
import time
import traceback
from contextlib import suppress
from types import TracebackType

from PySide6.QtCore import QLocale, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QMessageBox

import resources
from fadewatch.cli.console import ConsoleRequest
from fadewatch.cli.terminal import on_stop_signal
from gui.widgets.messages import show_message
from gui.window import MainWindow
from processing.workers import reuse_memory
from resources import folders
from station.live.published import published_profile
from station.settings.profile import Profile
from station.settings.profile_file import load_profile
from station.simulator.demonstration import demonstration_profile

_log = logging.getLogger("fadewatch.console")
_LOG_BYTES, _LOG_FILES = 1_000_000, 3
_QUIET_S = 60


def run_console(request: ConsoleRequest) -> int:
    from pyqtgraph.util.garbage_collector import GarbageCollector

    profile = _profile(request)
    reviewing = load_profile(request.station) if request.paths and request.station else None
    reuse_memory()
    application = _application()
    # Left to itself, Python would collect Qt objects on whichever worker thread was running.
    _collector = GarbageCollector(interval=2.0)
    window = MainWindow(profile, reviewing)
    if request.followed and window.station:
        window.station.follow(request.followed)
    elif not request.station:
        window.go_on_following()
    sys.excepthook = ErrorReporter(window)
    window.show()
    if study := request.study:
        window.opener.open_study(lambda: study, request.span_s)
    elif request.paths:
        window.opener.open(request.paths, request.options, request.span_s)
    on_stop_signal(lambda: application.exit(0))  # with no questions: recording goes on
    heartbeat = QTimer(application, interval=500)  # Python sees a signal only when it runs
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    status = application.exec()
    window.shut_down()
    if window.station and window.station.recording and not window.station.following:
        print(f"Recording goes on in {window.station.profile.data_folder}", file=sys.stderr)
    return status


def _profile(request: ConsoleRequest) -> Profile | None:
    if request.followed:
        return published_profile(request.followed)
    named = load_profile(request.station) if request.station else None
    if request.paths:
        return None
    return named or (load_profile() if folders.user_profile().exists() else demonstration_profile())


def _application() -> QApplication:
    def refuse(kind: QtMsgType, _: object, message: str) -> None:
        if kind is QtMsgType.QtFatalMsg:
            display = (
                os.environ.get("WAYLAND_DISPLAY") or os.environ.get("DISPLAY") or "any display"
            )
            print(f"fadewatch: cannot open a window on {display}", file=sys.stderr, flush=True)
            os._exit(1)

    qInstallMessageHandler(refuse)
    application = QApplication(sys.argv[:1])
    qInstallMessageHandler(None)
    application.setApplicationName("Fadewatch")
    application.setApplicationVersion(resources.VERSION)
    application.setWindowIcon(QIcon(str(resources.ICON)))
    application.setStyle("Fusion")
    QLocale.setDefault(QLocale.c())  # a decimal point, as in the files
    return application


class ErrorReporter:
    """Logs an unexpected exception and shows it. The console lives on."""

    def __init__(self, window: MainWindow) -> None:
        self._window = window
        self._box: QMessageBox | None = None
        self._last, self._closed_s = "", 0.0
        self._path = folders.diagnostics_folder() / "console.log"
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            handler = logging.handlers.RotatingFileHandler(
                self._path,
                maxBytes=_LOG_BYTES,
                backupCount=_LOG_FILES,
                encoding="utf-8",
                delay=True,
            )
            handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
            _log.addHandler(handler)

    def __call__(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        _log.error("unexpected error", exc_info=(kind, error, trace))
        # An error in a timer repeats every second, and its box would lock the console.
        is_repeat = repr(error) == self._last and time.monotonic() - self._closed_s < _QUIET_S
        if self._box is None and not is_repeat:
            self._last = repr(error)
            text = (
                f"Something unexpected went wrong: {error!r}\n\n"
                f"Recording is not affected. The details are in {self._path}."
            )
            details = "".join(traceback.format_exception(kind, error, trace))
            self._box = show_message(self._window, "Unexpected error", text, details)
            self._box.finished.connect(self._forget_box)

    def _forget_box(self) -> None:
        self._box, self._closed_s = None, time.monotonic()
