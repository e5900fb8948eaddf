"""Work that runs off the GUI thread, with progress and Cancel."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from gui.widgets.messages import ShortenedLabel, explain, show_message
from processing.errors import InputError
from processing.workers import Progress, Workers, all_cores, release_memory

T = TypeVar("T")
_BLINK_MS, _AT_REST_MS = 300, 3000


class _Cancelled(Exception):
    pass


@dataclass(eq=False)
class _Job:
    name: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    failed: Callable[[Exception], None] | None
    cancellable: bool
    quiet: bool  # housekeeping, which shows no bar
    cancelled: bool = False
    progress: tuple[str, int, int] = ("", 0, 0)
    thread: threading.Thread | None = None

    def report(self, task: str, done: int, total: int) -> None:
        if self.cancelled:
            raise _Cancelled
        self.progress = task, done, total


class Jobs(QWidget):
    """Runs jobs, and shows a bar for those that take longer than a blink.

    Jobs of one name run one at a time, and of those waiting only the latest is kept.
    """

    _finished = Signal(object, object, object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._running: dict[str, _Job] = {}
        self._waiting: dict[str, _Job] = {}
        self._is_shut_down = False
        self._label, self._bar = ShortenedLabel(), QProgressBar(textVisible=False)
        self._bar.setFixedSize(90, 12)
        self.cancel_button = QPushButton("Cancel")
        self.cancel_button.setFixedWidth(self.cancel_button.sizeHint().width())
        self.cancel_button.clicked.connect(self.cancel)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addStretch()
        for widget in (self._label, self._bar, self.cancel_button):
            layout.addWidget(widget)
        self._timer = QTimer(self, interval=_BLINK_MS)
        self._timer.timeout.connect(self._show_progress)
        self._resting = QTimer(self, singleShot=True, interval=_AT_REST_MS)
        self._resting.timeout.connect(release_memory)
        self._timer.timeout.connect(self._resting.start)  # only long work leaves much behind
        self._finished.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self.hide()

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def start(
        self,
        name: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object] = lambda result: None,
        failed: Callable[[Exception], None] | None = None,
        *,
        cancellable: bool = True,
        quiet: bool = False,
    ) -> None:
        """`done` and `failed` run on the GUI thread. Without `failed`, bad input shows a box."""
        if self._is_shut_down:  # a timer may still fire
            return
        self._waiting[name] = _Job(name, work, done, failed, cancellable, quiet)
        if name not in self._running:
            self._launch(name)

    def spread(
        self,
        name: str,
        work: Callable[[Workers], T],
        done: Callable[[T], object],
        failed: Callable[[Exception], None] | None = None,
    ) -> None:
        """Like `start`, for work that can use all the cores."""

        def with_workers(progress: Progress) -> T:
            with Workers(all_cores(), progress) as workers:
                return work(workers)

        self.start(name, with_workers, done, failed)

    def cancel(self) -> None:
        self._waiting = {name: job for name, job in self._waiting.items() if not job.cancellable}
        for job in self._running.values():
            job.cancelled = job.cancellable

    def drop(self, name: str) -> None:
        """Cancel the jobs of that name, whose answer is no longer wanted."""
        self._waiting.pop(name, None)
        if job := self._running.get(name):
            job.cancelled = True

    def shut_down(self) -> None:
        """Cancel everything, and wait for it to clear up after itself."""
        self._is_shut_down = True
        self._waiting.clear()
        for job in self._running.values():
            job.cancelled = True
        for job in self._running.values():
            if job.thread:
                job.thread.join()

    def _launch(self, name: str) -> None:
        job = self._running[name] = self._waiting.pop(name)

        def run() -> None:
            try:
                self._finished.emit(job, [job.work(job.report)], None)
            except Exception as error:
                self._finished.emit(job, None, error)

        job.thread = threading.Thread(target=run, name=name, daemon=True)
        job.thread.start()
        if not self._timer.isActive():
            self._timer.start()

    def _finish(self, job: _Job, result: list[object], error: Exception | None) -> None:
        del self._running[job.name]
        if job.name in self._waiting:
            self._launch(job.name)
        if not self._running:
            self._timer.stop()
            self.hide()
        if job.cancelled:
            return
        if error is None:
            job.done(result[0])
        elif not isinstance(error, InputError | OSError):
            raise error
        elif job.failed:
            job.failed(error)
        else:
            show_message(self.window(), f"{job.name} failed", explain(error))

    def _show_progress(self) -> None:
        shown = [job for job in self._running.values() if not job.quiet]
        if not shown:
            self.hide()
            return
        job = max(reversed(shown), key=lambda job: job.progress[2] > 1)
        task, done, total = job.progress
        self._label.setText(f"{task or job.name}…")
        self._bar.setRange(0, total if total > 1 else 0)
        self._bar.setValue(done)
        self.cancel_button.setVisible(any(job.cancellable for job in self._running.values()))
        self.show()
