"""The readers of a subject: each recognises its files, and then parses them.

A module that defines `READER` is found in its subject's package, so a new format is one new file.
"""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from processing.formats.text.source import Source


@dataclass(frozen=True)
class Reader:
    """What `parse` takes after the source, and gives, is told in the subject's `reader.py`.

    The one reader with no `recognises` is the last resort, and says why a file cannot be read.
    `suffixes` are those by which its files are found in a folder of logs.
    """

    parse: Callable[..., Any]
    recognises: Callable[[Source], object] | None = None
    suffixes: tuple[str, ...] = ()


@cache
def readers(package: str) -> list[Reader]:
    found = pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}.")
    modules = [importlib.import_module(each.name) for each in found]
    own = [module.READER for module in modules if hasattr(module, "READER")]
    return sorted(own, key=lambda reader: reader.recognises is None)


def parse(package: str, source: Source, *arguments: object) -> Any:
    """By the first of a package's readers that recognises the source."""
    reader = next(r for r in readers(package) if r.recognises is None or r.recognises(source))
    return reader.parse(source, *arguments)
