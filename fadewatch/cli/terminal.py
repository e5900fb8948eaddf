"""What a command needs of its terminal: warnings, a progress bar, and a clean stop."""

from __future__ import annotations

import argparse
import re
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from processing.errors import flag_for, worded
from processing.workers import Progress, unwatched

_MOST_WARNINGS = 50
_flags: dict[str, str] = {}  # of the command that is running, by the field that each sets


def use_flags_of(parser: argparse.ArgumentParser) -> None:
    """From now on, messages name a field by this command's flag for it, if it has one."""
    _flags.clear()
    _flags.update(
        {own.dest: own.option_strings[0] for own in reversed(parser._actions) if own.option_strings}
    )


def flag_of(field: str) -> str:
    return _flags.get(field) or flag_for(field)


def _spell(field: str, value: str | None) -> str | None:
    if field not in _flags or value is None:
        return _flags.get(field)
    is_bare = field == "method" or re.fullmatch(r"[\dA-Z-]*-[\dA-Z-]*|VALUE|ZONE|MM|none", value)
    return f"{_flags[field]} {value}" if is_bare else f'{_flags[field]} "{value}"'


def with_flags(message: str) -> str:
    return worded(message, _spell)


def say(message: str) -> None:
    print(with_flags(message), file=sys.stderr)


def warn(*messages: object) -> None:
    """Each once, and no more than a screenful."""
    texts = list(dict.fromkeys(map(str, messages)))
    more = [f"and {len(texts) - _MOST_WARNINGS} more"] if texts[_MOST_WARNINGS:] else []
    for text in (*texts[:_MOST_WARNINGS], *more):
        say(f"warning: {text}")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal and the work takes more than a moment."""
    if not sys.stderr.isatty():
        yield unwatched
        return
    from tqdm import tqdm

    form = "{l_bar}{bar}| {remaining} left"
    with tqdm(delay=0.5, miniters=0, leave=False, bar_format=form) as bar:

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
