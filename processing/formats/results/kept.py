"""Work on a day's results that is kept in their cache, so that a campaign is counted only once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from processing.events import Event
from processing.formats.results import cache_file
from processing.formats.results.days import COLUMNS, DayResults
from processing.formats.text.source import sha256_of, stamp_of

T = TypeVar("T")
Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Kept(Generic[T]):
    """A function for `each_day`, which does not call it again while its inputs are the same.

    Attributes:
        inputs: All that it depends on in a span, besides the day's rows and events.
        writes: Whether new work goes into a folder's cache.
    """

    name: str
    function: Callable[[DayResults], T]
    inputs: Callable[[Span], object]
    writes: bool = True

    def __call__(self, day: DayResults) -> T:
        return self.function(day)

    def recall(
        self,
        path: Path,
        span_s: Span,
        events: Sequence[Event],
        digests: Mapping[str, str | None] | None = None,
    ) -> list[T]:
        """What is kept for that file of attenuation. The day's files must have any `digests`."""
        folder, name = self._place(path)
        if not cache_file.holds(folder, name):
            return []
        match cache_file.recall(folder, name, self._key(span_s, events)):
            case [stamps, known, work] if digests in (None, known):
                if stamps == _stamps(path):
                    return [work]
                if known == day_digests(folder, path.name):  # the folder was copied
                    self._keep(path, span_s, events, [_stamps(path), known, work])
                    return [work]
        return []

    def keeping(self, path: Path, span_s: Span, events: Sequence[Event], day: DayResults) -> T:
        if not (self.writes and cache_file.is_used_in(folder := self._place(path)[0])):
            return self(day)
        before = [_stamps(path), day_digests(folder, path.name)]
        self._keep(path, span_s, events, [*before, work := self(day)])
        return work

    def _keep(self, path: Path, span_s: Span, events: Sequence[Event], value: object) -> None:
        with suppress(OSError):  # results that can only be read are counted each time
            if self.writes and cache_file.is_used_in(self._place(path)[0]):
                cache_file.keep(*self._place(path), self._key(span_s, events), value)

    def _place(self, path: Path) -> tuple[Path, str]:
        return path.parent.parent, f"{path.stem}.{self.name}"

    def _key(self, span_s: Span, events: Sequence[Event]) -> str:
        marked = [(round(e.start_s, 3), round(e.end_s, 3), e.kind.value) for e in events]
        return cache_file.fingerprint(list(map(float, span_s)), marked, self.inputs(span_s))


def day_digests(folder: Path, name: str) -> dict[str, str | None]:
    """The SHA-256 of each of a day's files that is there, by its path in the folder."""
    paths = (f"{table.name}/{name}" for table in COLUMNS)
    return {path: digest for path in paths if (digest := sha256_of(folder / path))}


def _stamps(path: Path) -> list[tuple[int, ...]]:
    return [stamp_of(path.parent.with_name(table.name) / path.name) for table in COLUMNS]
