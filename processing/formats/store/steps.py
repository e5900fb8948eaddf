"""Steps of the work, and the store that keeps their results.

A step is a function whose result depends on its arguments alone. Its key is the hash of those
arguments and of the program's version, so no input can be left out of it.
"""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

from processing.formats.store.encoding import Damaged, decoded, encoded, fingerprint
from processing.formats.writing.cache import CacheFiles
from processing.workers import Workers
from resources import VERSION

T = TypeVar("T")
P = ParamSpec("P")
_ABSENT: Any = object()
_LOOK_UP_S = 0.1  # how often a waiting thread looks whether it was cancelled


class Lifetime(Enum):
    """How long the results of a step are kept.

    Attributes:
        MEMORY: Only the latest are kept, in the memory of one process.
        PROGRAM: They lie in a temporary folder until the program ends. Workers share them.
        STUDY: They lie in the study's `cache/`, or in the temporary folder if there is none.
    """

    MEMORY = auto()
    PROGRAM = auto()
    STUDY = auto()


@dataclass(frozen=True)
class _Step:
    name: str
    lifetime: Lifetime
    in_memory: int


_STEPS: dict[Callable[..., Any], _Step] = {}


def step(lifetime: Lifetime, *, in_memory: int = 0) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Declare a function to be a step, of which the latest `in_memory` results stay in memory."""

    def declare(function: Callable[P, T]) -> Callable[P, T]:
        _STEPS[function] = _Step(function.__name__.lstrip("_"), lifetime, in_memory)
        return function

    return declare


@dataclass(frozen=True, eq=False)
class Call(Generic[T]):
    """A function with its arguments, which is not worked out until its result is asked for.

    A call may be the argument of a step. It then stands for its result in that step's key, so the
    key is known before any work is done. The result of a function that is no step is not kept.
    """

    store: Store
    function: Callable[..., T]
    arguments: tuple[Any, ...]

    @cached_property
    def fingerprint(self) -> str:
        """The key of its result."""
        return fingerprint(
            VERSION, self.function.__module__, self.function.__name__, self.arguments
        )

    def get(self) -> T:
        """Return the result that the store has, or else work it out and keep it."""
        return self.store.result_of(self)


class Store:
    """The results of steps: the latest in memory, over files of plain arrays.

    Threads may share a store. In another process it has the same files and a memory of its own.

    Args:
        folder: The study's folder. Its `cache/` is used only if a run has made that.
    """

    fingerprint = ""  # where results are kept does not change them

    def __init__(self, folder: Path | None = None) -> None:
        self.files = CacheFiles(folder)
        self._memory: dict[str, dict[str, Any]] = {}  # by step and by key, the latest last
        self._wanted: set[str] = set()  # the names of the files that some call has stood for
        self._locks = weakref.WeakValueDictionary[str, Any]()
        self._guard = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return _in_worker, self.files.places()

    def call(self, function: Callable[P, T], *arguments: P.args, **_: P.kwargs) -> Call[T]:
        """Return the call of a function, without working it out. Give the arguments in order."""
        call = Call(self, function, arguments)
        if function in _STEPS and _STEPS[function].lifetime is Lifetime.STUDY:
            self._wanted.add(_file_name(call))
        return call

    def get(self, function: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
        """Return the result of a step, which is worked out only if it is not kept."""
        return self.call(function, *arguments, **keywords).get()

    def has(self, call: Call[Any]) -> bool:
        """Whether the result of a call is kept. If its file is damaged, `get` still gives it."""
        if call.function not in _STEPS:
            return False
        step = _STEPS[call.function]
        if call.fingerprint in self._memory.get(step.name, ()):
            return True
        return step.lifetime is not Lifetime.MEMORY and self.files.has(_file_name(call))

    def result_of(self, call: Call[T]) -> T:
        """Return the result of a call. Another thread that wants the same one waits for it."""
        if call.function not in _STEPS:
            return call.function(*call.arguments)
        with self._lock(call.fingerprint):
            result: T = self._recall(call)
            if result is _ABSENT:
                self._make_room(_STEPS[call.function])  # now, and not once both results are held
                result = call.function(*call.arguments)
                self.put(call, result)
        return result

    def put(self, call: Call[T], result: T) -> None:
        """Keep the result of a step that was worked out along with something else."""
        lifetime = _STEPS[call.function].lifetime
        self._remember(call, result)
        if lifetime is not Lifetime.MEMORY:
            is_lasting = lifetime is Lifetime.STUDY
            content = encoded(call.fingerprint, result, compression=int(is_lasting))
            self.files.write(_file_name(call), content, is_lasting=is_lasting)

    def get_all(
        self, task: str, batches: Sequence[Sequence[Call[T]]], workers: Workers, worth_from: int
    ) -> Iterator[T]:
        """Yield the results of many calls, in order. The workers work out those that are not kept.

        Args:
            task: Its name, for the progress.
            batches: The calls of a batch go to one worker, and so share what is in its memory.
            workers: Cores and progress.
            worth_from: The fewest batches of work for which processes are started.
        """
        missing = [[call for call in batch if not self.has(call)] for batch in batches]
        jobs = [(calls,) for calls in missing if calls]
        done = workers.map(task, _results_of, jobs, len(jobs), worth_from)
        for batch, calls in zip(batches, missing, strict=True):
            results = dict(zip(calls, next(done) if calls else (), strict=True))
            for call in batch:
                yield results.pop(call) if call in results else call.get()

    def work_out(
        self, task: str, batches: Sequence[Sequence[Call[Any]]], workers: Workers, worth_from: int
    ) -> None:
        """Have the results of many calls ready for when they are wanted. See `get_all`."""
        with self._alone(task, workers):
            missing = [[call for call in batch if not self.has(call)] for batch in batches]
            for _ in self.get_all(task, missing, workers, worth_from):
                pass

    def forget(self, function: Callable[..., Any]) -> None:
        """Free the memory that the results of a step take."""
        with self._guard:
            self._memory.pop(_STEPS[function].name, None)

    def save(self, folder: Path) -> None:
        """After a run: keep in the study's cache what its steps used, and none of their others."""
        self.files.adopt(folder, self._wanted)
        self.files.remove_others(self._wanted)

    def _recall(self, call: Call[Any]) -> Any:
        step = _STEPS[call.function]
        result = self._memory.get(step.name, {}).get(call.fingerprint, _ABSENT)
        if result is _ABSENT and step.lifetime is not Lifetime.MEMORY:
            with suppress(Damaged):
                result = decoded(call.fingerprint, self.files.read(_file_name(call)))
        if result is not _ABSENT:
            self._remember(call, result)
        return result

    def _remember(self, call: Call[T], result: T) -> None:
        step = _STEPS[call.function]
        with self._guard:
            latest = self._memory.setdefault(step.name, {})
            latest.pop(call.fingerprint, None)
            latest[call.fingerprint] = result
            while len(latest) > step.in_memory:
                del latest[next(iter(latest))]

    def _make_room(self, step: _Step) -> None:
        with self._guard:
            latest = self._memory.get(step.name, {})
            if latest and len(latest) == step.in_memory:
                del latest[next(iter(latest))]

    def _lock(self, name: str) -> Any:
        with self._guard:
            return self._locks.setdefault(name, threading.Lock())

    @contextmanager
    def _alone(self, task: str, workers: Workers) -> Iterator[None]:
        """Wait for another thread that may be doing the same work, but stay open to Cancel."""
        lock = self._lock(task)
        while not lock.acquire(timeout=_LOOK_UP_S):
            workers.progress(task, 0, 0)
        try:
            yield
        finally:
            lock.release()


def _file_name(call: Call[Any]) -> str:
    return f"{call.fingerprint}.{_STEPS[call.function].name}"


def _results_of(calls: Sequence[Call[T]]) -> list[T]:
    return [call.get() for call in calls]


@cache
def _in_worker(lasting: Path | None, temporary: Path | None) -> Store:
    store = Store()
    store.files = CacheFiles.shared(lasting, temporary)
    return store
