"""What the window calls the things that messages and files name by a key."""

from __future__ import annotations

from processing.errors import worded
from processing.study.study import DEFAULT, FIELDS

_READING, _SITE = "under Reading options", "under the site and satellite"
_STUDY = "on the Study page"
_PLACES = {
    **dict.fromkeys(vars(DEFAULT.reading), _READING),
    **dict.fromkeys(("gauge", "soundings", "radiometer", "gnss", "weather"), _STUDY),
    **dict.fromkeys(("frequency_ghz", "elevation_deg"), "on the Clear air tab"),
    "wmo": _SITE,
    **dict.fromkeys(("method", "system_noise_k", "rate_law", "model"), _STUDY),
}
_OTHERS = {
    "satellite": f"“Catalogue number” {_SITE}",
    "station": "“Site and frequency”",
    "port": "the port",
}
_VALUES = {("method", "none"): "As given"}


def label_of(field: str) -> str:
    """Of a field of the study, with its unit."""
    parameter = FIELDS[field][2]
    return f"{parameter.label} ({parameter.unit})" if parameter.unit else parameter.label


def _spell(field: str, value: str | None) -> str | None:
    if field not in FIELDS:
        return _OTHERS.get(field)
    to = value and f"= {_VALUES.get((field, value), value)}"
    return " ".join(filter(None, [f"“{FIELDS[field][2].label}”", to, _PLACES.get(field)]))


def in_window_terms(text: str) -> str:
    """With each setting that the text mentions named as the window names it."""
    return worded(text, _spell)
