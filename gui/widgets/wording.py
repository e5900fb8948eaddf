"""What the window calls the things that messages and files name by a flag or a key."""

from __future__ import annotations

import re

from processing.errors import flag_for

READING_LABELS = {
    "column": "Level column",
    "pilot": "Pilot column",
    "quantity": "The column holds",
    "gauge_column": "Rain column",
    "tip_size_mm": "One tip (mm)",
    "weather_column": "Columns",
    "select": "Series",
    "date_order": "Order of dates",
    "date": "Date",
    "epoch": "A time in numbers is",
    "timezone": "Time zone",
    "unlock_level_db": "Unlock level (dB)",
    "fill_db": "Fill value",
}
_READING, _SITE = "under Reading options", "under the site and satellite"
_PLACES = {flag_for(name): (f"“{label}”", _READING) for name, label in READING_LABELS.items()} | {
    "--fill-value": ("“Fill value”", _READING),
    "--ancillary-timezone": ("“Time zone”", f"for that file {_READING}"),
    "--satellite": ("“Number or name in it”", _SITE),
    "--station": ("the position", _SITE),
    "--wmo": ("“Sounding station”", _SITE),
    "--frequency": ("“Frequency”", "on the Clear air tab"),
    "--elevation": ("“Elevation”", "on the Clear air tab"),
    "--weather": ("“Surface weather”", "under Sources"),
    "--gauge": ("the rain gauge", ""),
    "--port": ("the port", ""),
    "--start": ("a first day", ""),
    "--end": ("a last day", ""),
}
_FLAG = re.compile(
    r"(?P<verb>give |name one with )?(?<![\w/-])(?P<flag>--[a-z][a-z-]+)"
    r"(?: (?P<value>none|\d[-\d.]*\d|\w+=\S+\w))?"
)
_KEY = re.compile(r"[a-z]+(?:_[a-z]+)*")
_UNITS = {"db": "dB", "k": "K", "utc": "UTC", "mm": "mm", "cm": "cm", "s": "s", "deg": "°"}


def in_window_terms(text: str) -> str:
    """`give --date 2022-06-05` as `set “Date” to 2022-06-05 under Reading options`."""

    def place(match: re.Match[str]) -> str:
        if match["flag"] not in _PLACES:
            return match[0]
        (name, where), verb, value = _PLACES[match["flag"]], match["verb"], match["value"]
        words = ["set", name, value and f"to {value}", where] if verb else [name, value]
        return " ".join(filter(None, words))

    return _FLAG.sub(place, text)


def column_title(key: str) -> str:
    """`total_db` as "Total (dB)". A title that is no key stays as it is."""
    if not _KEY.fullmatch(key):
        return key
    *words, last = key.split("_")
    unit = _UNITS.get(last) if words else None
    return (
        f"{' '.join(words).capitalize()} ({unit})"
        if unit
        else " ".join([*words, last]).capitalize()
    )
