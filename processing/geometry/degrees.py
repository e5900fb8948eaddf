"""Latitudes and longitudes as people write them."""

from __future__ import annotations

import re

_NUMBER = r"\d+(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"(?P<before>[A-Z]?)\s*(?P<sign>[-+−]?)\s*(?P<degrees>{_NUMBER})"
    rf"(?:[°º:\s]+(?P<minutes>{_NUMBER})(?:['′\u2019:\s]+(?P<seconds>{_NUMBER}))?)?"
    r"""[°º'′\u2019"″”\s]*(?P<after>[A-Z]?)"""
)


def parse_degrees(text: str, letters: str) -> float | None:
    """Return the signed degrees of a text such as "8.6877 W" or "45° 24' N", or else None.

    Args:
        text: Degrees, perhaps with minutes and seconds, and with a sign or a letter.
        letters: Those of the positive and the negative side, "NS" or "EW".
    """
    if not (match := _ANGLE.fullmatch(text.strip().upper())):
        return None
    letter, is_signed = match["before"] + match["after"], match["sign"] in ("-", "−")
    texts = [part for part in match.group("degrees", "minutes", "seconds") if part]
    parts = [float(part.replace(",", ".")) for part in texts]
    # A minus before a positive letter is how a box that shows "E" is made west.
    if letter not in ("", *letters) or (is_signed and letter == letters[1]):
        return None
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if is_signed or letter == letters[1] else degrees
