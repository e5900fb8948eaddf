"""Long work: spread over the computer's cores, and reported to whoever waits for it."""

from __future__ import annotations

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, wait
from typing import Any, TypeVar

T = TypeVar("T")
# Called with what is being done, the steps finished and the steps in all. To cancel the work,
# raise from it: nothing is left half written.
Progress = Callable[[str, int, int], None]
_LOOK_UP_S = 0.1
_MOST_CORES = 32
_THIS_PROCESS, _BELOW_NORMAL = ctypes.c_void_p(-1), 0x4000  # as Windows names them
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # as glibc names them


def unwatched(task: str, done: int, total: int) -> None:
    """The progress of work that nobody is watching."""


def all_cores() -> int:
    if sys.platform == "linux":
        return min(len(os.sched_getaffinity(0)), _MOST_CORES)
    return min(os.cpu_count() or 1, _MOST_CORES)


class Workers:
    """Runs jobs and reports progress. Processes start only for enough work to pay for them.

    With more than one core, use it in a `with` block, and in a script only under `if __name__ ==
    "__main__":`, because each process imports the script again. The processes end with the block,
    and start again if they are needed after it.

    Args:
        cores: The most processes to start; with 1, all is done in this one.
        progress: Called with the task's name, the jobs done and their total. Raise from it to
            cancel. It is kept as an attribute.
    """

    fingerprint = ""  # who does a step does not change its result

    def __init__(self, cores: int = 1, progress: Progress = unwatched) -> None:
        self._cores, self.progress = cores, progress
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def map(
        self,
        task: str,
        function: Callable[..., T],
        jobs: Iterable[tuple[Any, ...]],
        count: int,
        worth_from: int,
    ) -> Iterator[T]:
        """The results of `function(*job)`, in order.

        Args:
            task: Its name, for the progress.
            function: One that can be pickled.
            jobs: The arguments of each call, drawn on only as results are taken.
            count: How many jobs there are.
            worth_from: The fewest jobs for which processes are started.
        """
        if self._cores > 1 and count >= worth_from and not self._pool:
            # A fork would copy the console's threads and Qt; Windows has none anyway.
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # else they fight over the cores
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self._cores, context, initializer=_begin)
        if not self._pool or count < 2:
            for done, job in enumerate(jobs):
                self.progress(task, done, count)
                yield function(*job)
            return
        running: deque[Future[T]] = deque()
        jobs = iter(jobs)
        try:
            for done in range(count):
                while len(running) < 2 * self._cores and (following := next(jobs, None)):
                    running.append(self._pool.submit(function, *following))
                self.progress(task, done, count)
                while wait([running[0]], _LOOK_UP_S).not_done:
                    self.progress(task, done, count)
                yield running.popleft().result()
        except BrokenExecutor:
            raise OSError("a worker process was killed, perhaps for lack of memory") from None
        finally:
            wait([future for future in running if not future.cancel()])  # they may be writing


def yield_to_recorder() -> None:
    """Lower this process's priority."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetPriorityClass(_THIS_PROCESS, _BELOW_NORMAL)
    else:
        os.nice(5)


def reuse_memory() -> None:
    """Have glibc keep freed arrays of up to 16 MiB. Else each new one faults in page by page."""
    if sys.platform == "linux" and (tune := getattr(ctypes.CDLL(None), "mallopt", None)):
        tune(_M_MMAP_THRESHOLD, 16 << 20)
        tune(_M_TRIM_THRESHOLD, 48 << 20)


def release_memory() -> None:
    """Have glibc give the system back all that has been freed."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _begin() -> None:
    """A worker yields to the recorder, leaves Ctrl-C to its parent, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    yield_to_recorder()
    reuse_memory()

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
