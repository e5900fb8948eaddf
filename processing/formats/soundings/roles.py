"""Which column of a profile holds what, by its name and the unit that is stated for it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TypeVar

from processing.formats.text.columns import Role
from processing.formats.text.units import (
    CELSIUS,
    FAHRENHEIT,
    FRACTION,
    HPA,
    KELVIN,
    KPA,
    MMHG,
    PA,
    PERCENT,
    Unit,
)

PRESSURE, HEIGHT, TEMPERATURE = "pressure", "height", "temperature"
DEW_POINT, DEPRESSION, HUMIDITY = "dew point", "dew-point depression", "humidity"
SPECIFIC, MIXING = "specific humidity", "mixing ratio"
CLOUD_WATER = "cloud water"
MOISTURE = (DEW_POINT, HUMIDITY, DEPRESSION, SPECIFIC, MIXING)
T = TypeVar("T")


METRE, KM = Unit("m", "g?pm|m|met(?:er|re)s?|ma?m?sl|m.*sealevel"), Unit("km", "km", 1000)
GEOPOTENTIAL, _FEET = Unit("m²/s²", "ms|jkg", 1 / 9.80665), Unit("ft", "ft|feet", 0.3048)
KG_PER_KG, G_PER_KG = Unit("kg/kg", "kgkg|gg"), Unit("g/kg", "gkg", 0.001)


def _role(names: str, units: Sequence[Unit], possible: tuple[float, float]) -> Role:
    """For the letters of a whole name, a blank, and those of a stated unit.

    A name may end in its unit. Names with a "!" count only with one.
    """
    unit = "|".join(each.spelt for each in units)
    patterns = []
    for own in names.split():
        bare = "" if own.endswith("!") else "| (?:unitless|dimensionless|none)?"
        ends = f"(?:in)?(?P<named>{unit}) |(?:(?:in)?(?:{unit}))? (?P<stated>{unit}){bare}"
        patterns.append(f"^(?:{own.rstrip('!')})(?:{ends})$")
    return Role(patterns, units=units, possible=possible)


ROLES = {
    PRESSURE: _role(
        "(?:air|baro?|barometric)?pres(?:s|sure)? p|prs|pressurelevels?|plev|isobaric(?:inhpa)? "
        "lev|levels?! pressure.*?",
        (HPA, PA, KPA, MMHG),
        (0, 1100),
    ),
    HEIGHT: _role(
        "geopot(?:ential)?(?:height|alt)|gph|gh|hght|hgt (?:height|alt|altitude)(?:a?msl|asl)? "
        "geopot(?:ential)?|z|zg|h gps(?:height|alt)(?:msl)? (?:geopotential)?height(?!.*agl).*?",
        (METRE, KM, GEOPOTENTIAL, _FEET),
        (-1500, 100_000),
    ),
    TEMPERATURE: _role(
        "(?:air|drybulb)?temp(?:erature)?|tdry|tair t|ta|tmp|air temperature.*?",
        (CELSIUS, KELVIN, FAHRENHEIT),
        (-125, 60),
    ),
    DEW_POINT: _role(
        "dew(?:p|pt|point)?(?:temp|temperature)?|dwpt|td|tdew|dpt? dewpoint(?!dep).*?",
        (CELSIUS, KELVIN, FAHRENHEIT),
        (-160, 45),
    ),
    DEPRESSION: _role("dewpointdepression|dpdp|dpd", (CELSIUS, Unit("K", "k|kelvins?")), (0, 100)),
    HUMIDITY: _role(
        "rel(?:ative)?hum(?:idity)?|rh|relh|rhum|hur hum(?:idity)?|r u! relativehumidity.*?",
        (PERCENT, FRACTION),
        (-10, 160),  # a model's may pass saturation
    ),
    SPECIFIC: _role(
        "spec(?:ific)?hum(?:idity)?|sp?hum|hus|qv?", (KG_PER_KG, G_PER_KG), (-1e-4, 0.045)
    ),
    MIXING: _role("(?:humidity)?mixingratio|mixr|mr r|w!", (KG_PER_KG, G_PER_KG), (0, 0.045)),
    CLOUD_WATER: _role(
        "clwc|specificcloudliquidwatercontent|clw|massfractionofcloudliquidwaterinair",
        (KG_PER_KG, G_PER_KG),
        (-1e-4, 0.01),
    ),
}


def _letters(text: str) -> str:
    return re.sub(r"[^a-z]|deg(?:rees?)?", "", text[:80].lower().replace("%", "percent"))


def find_roles(names: Sequence[str], units: Sequence[str]) -> dict[str, tuple[int, str]]:
    """For each role that a column has, its place and the unit that is stated for it, if any."""
    keys = [(_letters(name), _letters(unit)) for name, unit in zip(names, units, strict=True)]
    if not any(re.fullmatch("v(ms|wind)?", key) for key, _ in keys):  # then U is no wind
        keys = [(key, unit or "percent" * (key == "u")) for key, unit in keys]
    return dict(_roles_in(tuple(map(" ".join, keys))))


@lru_cache(maxsize=64)  # the files of a folder have one header
def _roles_in(texts: Sequence[str]) -> dict[str, tuple[int, str]]:
    found = {}
    for name, role in ROLES.items():
        if ranks := role.ranks(texts):
            match = re.search(role.names[ranks[at := min(ranks, key=ranks.__getitem__)]], texts[at])
            said = (match and (match["stated"] or match["named"])) or ""
            found[name] = at, next((u.name for u in role.units if re.fullmatch(u.spelt, said)), "")
    return found


def needed(roles: Mapping[str, T], *, is_model: bool = False) -> dict[str, T]:
    """Less the humidities that say nothing more. A model's own is the specific humidity."""
    best = [[SPECIFIC]] * is_model + [[DEW_POINT, HUMIDITY], [SPECIFIC], [MIXING]]
    if DEW_POINT not in roles:
        best[is_model].append(DEPRESSION)
    kept = next((group for group in best if roles.keys() & group), [])
    return {role: each for role, each in roles.items() if role in kept or role not in MOISTURE}
