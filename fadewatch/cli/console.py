"""No command: open the console, which `main` hands in."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from processing.formats.text.options import ReadOptions

if TYPE_CHECKING:  # the recorder imports this module, and must stay small
    from processing.study.study import Study


@dataclass(frozen=True)
class ConsoleRequest:
    station: Path | None = None
    paths: tuple[Path, ...] = ()  # if any, the console reviews them and runs no station
    options: ReadOptions = field(default_factory=ReadOptions)
    span_s: tuple[float, float] = (-math.inf, math.inf)
    study: Study | None = None  # if `paths` name one
    followed: Path | None = None  # the data folder of a station that is only shown


Opener = Callable[[ConsoleRequest], int]


def open_live(parsed: argparse.Namespace) -> int:
    return int(parsed.open_console(ConsoleRequest(parsed.station)))
