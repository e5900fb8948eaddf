"""What a command needs of its terminal: warnings, a progress bar, and a clean stop."""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from processing.workers import Progress, unwatched


def say(message: str) -> None:
    print(message, file=sys.stderr)


def warn(*messages: str) -> None:
    for message in messages:
        print(f"warning: {message}", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal and the work takes more than a moment."""
    if not sys.stderr.isatty():
        yield unwatched
        return
    from tqdm import tqdm

    with tqdm(delay=0.5, leave=False, bar_format="{l_bar}{bar}| {remaining} left") as bar:

        def show(task: str, done: int, total: int) -> None:
            if done < bar.n:
                bar.reset()
            bar.set_description(task, refresh=False)
            bar.total = total
            bar.update(done - bar.n)

        yield show


def on_stop_signal(stop: Callable[[], None]) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        # Under nohup, a closed terminal is meant to change nothing.
        if number and not (name == "SIGHUP" and signal.getsignal(number) is signal.SIG_IGN):
            signal.signal(number, lambda *_: stop())
