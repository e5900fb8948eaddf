"""The width of text on paper, and its breaking into lines."""

from __future__ import annotations

import re
from functools import lru_cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

MM_PER_INCH = 25.4
MM_PER_POINT = MM_PER_INCH / 72


@lru_cache(1000)
def _letter_mm(letter: str) -> float:
    """At one point."""
    font = FontProperties(size=100)
    around, bare = (
        text_to_path.get_text_width_height_descent(text, font, False)[0]
        for text in (f"|{letter}|", "||")
    )
    return (around - bare) / 100 * MM_PER_POINT


def text_mm(text: str, size_pt: float) -> float:
    return size_pt * sum(map(_letter_mm, re.sub(r"\s", " ", text)))


def unbroken_parts(text: str) -> list[str]:
    """Return a text's words. A number stays with its unit, and a mark with its meaning."""
    return re.findall(r"(?:[†‡]: )?\S+(?:(?<=\d) (?:%|dB|G?Hz|mm|min|[dhs])(?![\w-])\S*)?", text)


def wrapped(text: str, size_pt: float, width_mm: float) -> list[str]:
    """A word that is too long for a line, such as a path, is cut."""
    lines: list[str] = []
    for word in unbroken_parts(text):
        if lines and text_mm(joined := f"{lines[-1]} {word}", size_pt) <= width_mm:
            lines[-1] = joined
            continue
        lines.append("")
        for letter in word:
            if lines[-1] and text_mm(lines[-1] + letter, size_pt) > width_mm:
                lines.append("")
            lines[-1] += letter
    return lines
