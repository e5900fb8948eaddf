"""How long work reports to whoever is waiting for it."""

from collections.abc import Callable

# Called with what is being done, the steps finished and the steps in all. To cancel the work,
# raise from it: nothing is left half written.
Progress = Callable[[str, int, int], None]


def unwatched(task: str, done: int, total: int) -> None:
    """The progress of work that nobody is watching."""
