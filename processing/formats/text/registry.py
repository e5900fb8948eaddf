"""The contract of a reader. Each subject's `reader.py` lists its own, in the order of trial."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Concatenate, Generic, ParamSpec, TypeVar

from processing.formats.text.source import Source

Asked = ParamSpec("Asked")
Read = TypeVar("Read", covariant=True)


@dataclass(frozen=True)
class Reader(Generic[Asked, Read]):
    """One format. It raises `InputError` for a file that it recognises and cannot read.

    Attributes:
        parse: From the file, and what its subject asks of every reader, to the subject's result.
        recognises: Looks at the top of a file. Only the last reader of a subject has none: it
            takes whatever is left, or says why that cannot be read.
        suffixes: Those by which its files are found in a folder of logs.
    """

    parse: Callable[Concatenate[Source, Asked], Read]
    recognises: Callable[[Source], object] | None = None
    suffixes: tuple[str, ...] = ()


def reader_of(source: Source, readers: Sequence[Reader[Asked, Read]]) -> Reader[Asked, Read]:
    """The first that recognises the source."""
    return next(each for each in readers if each.recognises is None or each.recognises(source))
