"""The loggers that are known by the top of their files, from `resources/formats/loggers.toml`."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources

_TOP_CHARACTERS = 6000


@dataclass(frozen=True)
class Preset:
    """One logger's habits. The head of the TOML file explains each field."""

    signature: str = ""
    format: str = ""
    skip_rows: int = 0
    date_order: str = ""
    rewrite: Sequence[Sequence[str]] = ()

    def rewritten(self, text: str) -> str:
        """Return some of the logger's lines as plain rows, line for line."""
        for pattern, replacement in self.rewrite:
            text = re.sub(pattern, replacement, text)
        return text


@cache
def _presets() -> list[Preset]:
    text = (resources.files("resources") / "formats" / "loggers.toml").read_text("utf-8")
    return [Preset(**table) for table in tomllib.loads(text).values()]


def preset_for(text: str) -> Preset:
    """Return the preset of the file that begins so; one that changes nothing if it has none."""
    top = text[:_TOP_CHARACTERS]
    return next((preset for preset in _presets() if re.search(preset.signature, top)), Preset())
