"""The first comment of every file that we write, which names its format and version."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from processing.errors import InputError
from resources import VERSION

PROGRAM = {"program": f"Fadewatch {VERSION}"}  # for the comments of a table or a figure
CREATOR = "Fadewatch"  # in the properties of a PDF
_MARK = re.compile(r'\ufeff?"?# *fadewatch-([a-z-]+) +(\d{1,6})\b')


@dataclass(frozen=True)
class Format:
    name: str
    version: int

    def heading(self, details: Mapping[str, object] | None = None) -> str:
        """The comment lines that open a file of this format."""
        lines = [f"fadewatch-{self.name} {self.version}"]
        lines += [f"{key}: {value}" for key, value in (details or {}).items()]
        return "".join(map(comment, lines))

    def refuse_newer(self, first_line: str, path: Path) -> None:
        found = format_of(first_line)
        if found and found.name == self.name and found.version > self.version:
            cause = (
                f"a newer Fadewatch wrote this ({self.name} format {found.version}; "
                f"this one reads up to {self.version})"
            )
            raise InputError(cause, path, 1)


DAY_LOG = Format("day-log", 1)
LEVELS = Format("levels", 1)
ATTENUATION = Format("attenuation", 1)
MINUTES = Format("minutes", 1)
SCINTILLATION = Format("scintillation", 1)
FITS = Format("scintillation-fits", 1)
EVENTS = Format("events", 1)
ALARMS = Format("alarms", 1)
TRUTH = Format("truth", 1)
RADIOMETER = Format("radiometer", 1)
TABLE = Format("table", 1)
RECALIBRATIONS = Format("recalibrations", 1)
TRACK = Format("track", 1)
CHART = Format("chart", 1)
INSTRUMENT = Format("instrument-log", 1)
LOGBOOK = Format("logbook", 1)


def format_of(first_line: str) -> Format | None:
    match = _MARK.match(first_line)
    return Format(match[1], int(match[2])) if match else None


def format_name(path: Path) -> str | None:
    """The name of the format if the file is one of ours."""
    try:
        with path.open("rb") as file:
            found = format_of(file.readline(100).decode(errors="replace"))
    except OSError:
        return None
    return found.name if found else None


def comment(text: str) -> str:
    """One comment line, whatever `text` holds. No piece of it can open as a formula."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return "# " + re.sub(r'([,;] ?)(?=["=+@-])', r"\1'", line) + "\n"
