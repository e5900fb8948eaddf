"""Account for the lines of a table that could not be read."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from processing.errors import InputError

HOPELESS_LINES = 100_000
_LINES_NAMED = 10


@dataclass
class Skipped:
    """The lines that could not be read: how many, and the first few with their cause."""

    count: int = 0
    first: list[tuple[int, str]] = field(default_factory=list)

    def add(self, line: int, cause: str) -> None:
        self.count += 1
        if len(self.first) < _LINES_NAMED:
            self.first.append((line, cause))

    def told(self, path: Path) -> list[InputError]:
        named = [InputError(f"skipped: {cause}", path, line) for line, cause in sorted(self.first)]
        more = self.count - len(named) if named else 0
        return named + [InputError(f"{more} more lines were skipped", path)] * bool(more)

    def refuse_if_most(self, good: int, path: Path) -> None:
        if self.count > good:
            line, cause = min(self.first)
            total = self.count + good
            raise InputError(f"{cause}; {self.count} of {total} lines are unreadable", path, line)
