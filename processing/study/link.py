"""Whose link a record is of: what its logs say, what the user says, and when to ask."""

from __future__ import annotations

import math
from collections.abc import Mapping

from processing.errors import Choice, InputError, Question
from processing.formats.text.values import is_number, to_number
from processing.study.study import Study

_SAME_FREQUENCY = 0.005  # as a share of it; 19.7 GHz is 19.701


def stated_source(study: Study, logged: Mapping[str, str]) -> dict[str, str]:
    """Return what the user has said of the link, which stands in place of what the logs say.

    Args:
        study: With the station and the frequency that the user gave.
        logged: The `station`, `satellite` and `frequency_ghz` of the logs, where they give them.
    """
    stated, station = {}, study.station
    if station and not station.is_assumed and _believes_station(study, logged):
        stated = {"station": station.site.name, "satellite": station.satellite.name}
        if not study.channels:
            stated["frequency_ghz"] = f"{station.satellite.frequency_ghz:g}"
    if study["frequency_ghz"]:
        stated["frequency_ghz"] = f"{study['frequency_ghz']:g}"
    return stated


def frequency_ghz_of(study: Study, logged: Mapping[str, str]) -> float | None:
    """Return the frequency that the user or the logs give, if it is a possible one."""
    text = (dict(logged) | stated_source(study, logged)).get("frequency_ghz", "")
    return to_number(text) if is_number(text) and 1 <= to_number(text) <= 1000 else None


def refuse_contradiction(study: Study, logged: Mapping[str, str]) -> None:
    """Raise a `Question` if the user has named a station, and the logs are of another link."""
    station = study.station
    if not station or station.is_assumed or study["link_from"] or study["frequency_ghz"]:
        return
    named = {"station": station.site.name, "satellite": station.satellite.name}
    is_real = logged.get("simulated") != "yes"
    is_another = is_real and any(
        logged.get(key, name).casefold() != name.casefold() for key, name in named.items()
    )
    # A station's other channels have frequencies of their own.
    logged_ghz = "" if "channel" in logged else logged.get("frequency_ghz", "")
    if not (is_another or _differ(logged_ghz, station.satellite.frequency_ghz)):
        return
    theirs = [logged.get("station"), logged.get("satellite"), logged_ghz and f"{logged_ghz} GHz"]
    ours = [*named.values(), f"{station.satellite.frequency_ghz:g} GHz"]
    cause = (
        f"the logs say that they are of {', '.join(filter(None, theirs))}, and the `station` is "
        f"{', '.join(ours)}. Which is right? If it is neither, give `frequency_ghz` too."
    )
    choices = (
        Choice("station", "the logs are wrong"),
        Choice("logs", "keep their names and their frequency, at the station's site"),
    )
    raise Question(cause, None, "link_from", choices)


def unknown_link(study: Study, logged: Mapping[str, str]) -> InputError:
    """Return the error for clear air that cannot be worked out, which names what is lacking."""
    lacking = [] if frequency_ghz_of(study, logged) else ["`frequency_ghz`"]
    if study["elevation_deg"] is None:
        lacking.append("`elevation_deg`")
    return InputError(
        "the logs do not say where they were recorded, and the clear air depends on that; give "
        f"their `station`, or {' and '.join(lacking)}"
    )


def _believes_station(study: Study, logged: Mapping[str, str]) -> bool:
    """The user says so, or gives the station's frequency against that of the logs."""
    assert study.station
    typed_ghz = study["frequency_ghz"]
    if study["link_from"] or not typed_ghz:
        return bool(study["link_from"] == "station")
    is_the_stations = not _differ(str(typed_ghz), study.station.satellite.frequency_ghz)
    return is_the_stations and _differ(logged.get("frequency_ghz", ""), typed_ghz)


def _differ(text_ghz: str, frequency_ghz: float) -> bool:
    return is_number(text_ghz) and not math.isclose(
        to_number(text_ghz), frequency_ghz, rel_tol=_SAME_FREQUENCY
    )
