"""Which column of a profile holds what, by its name and the unit that is stated for it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

PRESSURE, HEIGHT, TEMPERATURE = "pressure", "height", "temperature"
DEW_POINT, DEPRESSION, HUMIDITY = "dew point", "dew-point depression", "humidity"
SPECIFIC, MIXING = "specific humidity", "mixing ratio"
MOISTURE = (DEW_POINT, HUMIDITY, DEPRESSION, SPECIFIC, MIXING)
T = TypeVar("T")


@dataclass(frozen=True)
class Unit:
    name: str
    spelt: str  # in lower-case letters alone
    scale: float = 1
    offset: float = 0


@dataclass(frozen=True)
class _Role:
    """Names go from the likeliest down. One that ends in "!" counts only with its unit."""

    names: str
    units: tuple[Unit, ...]
    possible: tuple[float, float]  # in the first unit


HPA, PA = Unit("hPa", "hpa|mb|mbars?|millibars?|hectopascals?"), Unit("Pa", "pa|pascals?", 0.01)
KPA, _MMHG = Unit("kPa", "kpa", 10), Unit("mmHg", "mmhg|torr", 1.33322)
METRE, KM = Unit("m", "g?pm|m|met(?:er|re)s?|ma?m?sl|m.*sealevel"), Unit("km", "km", 1000)
GEOPOTENTIAL, _FEET = Unit("m²/s²", "ms|jkg", 1 / 9.80665), Unit("ft", "ft|feet", 0.3048)
CELSIUS, KELVIN = Unit("°C", "o?c|celsius"), Unit("K", "k|kelvins?", offset=-273.15)
_F = Unit("°F", "f|fahrenheit", 5 / 9, -160 / 9)
PERCENT, FRACTION = Unit("%", "percent(?:rh|age)?|pct"), Unit("fraction", "fraction", 100)
KG_PER_KG, G_PER_KG = Unit("kg/kg", "kgkg|gg"), Unit("g/kg", "gkg", 0.001)
ROLES = {
    PRESSURE: _Role(
        "(?:air|baro?|barometric)?pres(?:s|sure)? p|prs|pressurelevels?|plev|isobaric(?:inhpa)? "
        "lev|levels?! pressure.*?",
        (HPA, PA, KPA, _MMHG),
        (0, 1100),
    ),
    HEIGHT: _Role(
        "geopot(?:ential)?(?:height|alt)|gph|gh|hght|hgt (?:height|alt|altitude)(?:a?msl|asl)? "
        "geopot(?:ential)?|z|zg|h gps(?:height|alt)(?:msl)? (?:geopotential)?height(?!.*agl).*?",
        (METRE, KM, GEOPOTENTIAL, _FEET),
        (-1500, 100_000),
    ),
    TEMPERATURE: _Role(
        "(?:air|drybulb)?temp(?:erature)?|tdry|tair t|ta|tmp|air temperature.*?",
        (CELSIUS, KELVIN, _F),
        (-125, 60),
    ),
    DEW_POINT: _Role(
        "dew(?:p|pt|point)?(?:temp|temperature)?|dwpt|td|tdew|dpt? dewpoint(?!dep).*?",
        (CELSIUS, KELVIN, _F),
        (-160, 45),
    ),
    DEPRESSION: _Role("dewpointdepression|dpdp|dpd", (CELSIUS, Unit("K", "k|kelvins?")), (0, 100)),
    HUMIDITY: _Role(
        "rel(?:ative)?hum(?:idity)?|rh|relh|rhum|hur hum(?:idity)?|r u! relativehumidity.*?",
        (PERCENT, FRACTION),
        (-10, 160),  # a model's may pass saturation
    ),
    SPECIFIC: _Role(
        "spec(?:ific)?hum(?:idity)?|sp?hum|hus|qv?", (KG_PER_KG, G_PER_KG), (-1e-4, 0.045)
    ),
    MIXING: _Role("(?:humidity)?mixingratio|mixr|mr r|w!", (KG_PER_KG, G_PER_KG), (0, 0.045)),
}


def _letters(text: str) -> str:
    return re.sub(r"[^a-z]|deg(?:rees?)?", "", text[:80].lower().replace("%", "percent"))


def find_roles(names: Sequence[str], units: Sequence[str]) -> dict[str, tuple[int, str]]:
    """For each role that a column has, its place and the unit that is stated for it, if any."""
    keys = [(_letters(name), _letters(unit)) for name, unit in zip(names, units, strict=True)]
    found = {name: _find(role, keys) for name, role in ROLES.items()}
    return {name: place for name, place in found.items() if place}


def _find(role: _Role, keys: Sequence[tuple[str, str]]) -> tuple[int, str] | None:
    spelt = "|".join(unit.spelt for unit in role.units)
    for names in role.names.split():
        pattern = re.compile(f"(?:{names.rstrip('!')})(?:(?:in)?({spelt}))?")
        for at, (key, stated) in enumerate(keys):
            if match := pattern.fullmatch(key):
                stated = stated or match[1] or ""
                unit = next((u.name for u in role.units if re.fullmatch(u.spelt, stated)), "")
                is_bare = stated in ("", "unitless", "dimensionless", "none")
                if unit or (is_bare and not names.endswith("!")):
                    return at, unit
    return None


def needed(roles: Mapping[str, T], *, is_model: bool = False) -> dict[str, T]:
    """Less the humidities that say nothing more. A model's own is the specific humidity."""
    best = [[SPECIFIC]] * is_model + [[DEW_POINT, HUMIDITY], [SPECIFIC], [MIXING]]
    if DEW_POINT not in roles:
        best[is_model].append(DEPRESSION)
    kept = next((group for group in best if roles.keys() & group), [])
    return {role: each for role, each in roles.items() if role in kept or role not in MOISTURE}
