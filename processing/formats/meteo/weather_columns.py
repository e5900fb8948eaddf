"""Which column of a table has the air's temperature, humidity, dew point or pressure."""

from __future__ import annotations

import re

import numpy as np

from processing.errors import InputError
from processing.formats.meteo.readings import ABOUT, best, readings, usual
from processing.formats.text.columns import Role, words_of
from processing.formats.text.timed_table import TimedTable
from processing.formats.text.units import (
    ATM,
    BAR,
    CELSIUS,
    FAHRENHEIT,
    FRACTION,
    HPA,
    INHG,
    KELVIN,
    KPA,
    MMHG,
    PA,
    PERCENT,
    PSI,
    TENTHS_CELSIUS,
)

_SCREEN_M, _LOWEST_M, _HIGHEST_M = 2.0, 0.5, 3.0  # where a weather station has its thermometer
_HEIGHT = re.compile(r"(\d{1,4}(?:[.,p]\d{1,3})?) ?(c?m)(?![a-z/])", re.IGNORECASE)
_MASS = re.compile(r"k?g[/ ]")  # a humidity in grams is not relative
_EXTREME = rf"{ABOUT}|(?<!\d )\bmin\b|minim|(temp|\bt|\brh)(max|min)|\b(max|min)(t|rh|hum)"
_ELSEWHERE = (
    rf"{_EXTREME}|^in | in$|indoor|inside|\bint\b|intern|interior|innen|(temp|humidity)in|room"
    r"|\bp ?temp|panel|logger|cpu|pcb|board|batt|\b(box|case|rack|ref)\b|enclos|cabinet|housing"
    r"|shelter|heat|laser|receiver|\blnb|target|baro|soil|boden|ground$|grass|road|skin|\bsea\b"
    r"|leaf|globe"
)
_OUTDOORS = r"\b(air|out|amb)(t[cfk]?|temp|rh)?\b|\b(outdoor|outside|ambient|ext|dry bulb|tt|luft)"
_AT_SEA_LEVEL = r"sea|msl|qnh|qff|slp|\bsl\b|rel|altim|redu[cz]|^bar$"


_TEMPERATURES = CELSIUS, KELVIN, FAHRENHEIT, TENTHS_CELSIUS
_AIR_C = -85, 52
_STANDARD_NAMES = {
    "temperature": "air temperature",
    "humidity": "relative humidity",
    "dew-point": "dew point temperature",
    "pressure": "air pressure",
}
_AT_THE_STATION = r"station|abs|surface|qfe|^(p0|pa|pressure)$"
# Each has its plain names, then loggers' codes. The range is that of a column's median.
ROLES = {
    "temperature": Role(
        [
            r"temp|^(t|ta|t2m?|tair|tamb)\b",
            r"\bair ?t[cfk]?\b|^(tt|tl|atmp|tmp[cf]?|tre200\w+|ta?\d+m|dry ?bulb)\b"
            r"|\bt (air|out)\b",
        ],
        rf"{_ELSEWHERE}|dew|frost|bright|sky|wet|feel|radiat|apparent|chill|poten|virtual|sonic"
        r"|\bir\b|infrared|taupunkt|feucht|water",
        _TEMPERATURES,
        _AIR_C,
    ),
    "humidity": Role(
        [
            r"^(rh|relh|hr|ur|hum)\b|^u %|humid|umid|feuchte",
            r"\b(air|rel)?(rh|hum)(\d+m?)?\b|^(rhum|rf|ure200\w+)\b|humedad",
        ],
        rf"{_ELSEWHERE}|\babs|specific|g m|g kg|humidex|\bratio|temp\w*( [cf])?$",
        (PERCENT, FRACTION),
        (1.06, 106),
    ),
    "dew-point": Role(
        [r"dew|^(td|dwpt)\b", r"^(dwp[cf]|d2m|dp|tde200\w+)\b|taupunkt|rugiada|rosee|rocio"],
        rf"{_ELSEWHERE}|depress|spread",
        _TEMPERATURES,
        _AIR_C,
    ),
    "pressure": Role(
        [
            r"^(p|pres|qfe)\b|press|baro|druck",
            r"^(pp|p0|pa|ps|sp|psfc|patm|prestas0|presion)\b|\b(bp|pres|qfe)\b",
        ],
        rf"{_EXTREME}|{_AT_SEA_LEVEL}|vap|dampf|deficit|depress|satur|temp|water|\bmm$",
        (BAR, INHG, PA, KPA, HPA, ATM, PSI, MMHG),
        (500, 1100),
    ),
}


def column_for(table: TimedTable, role: str) -> int | None:
    """By its name. Raises `Question` if several are as likely."""
    ranks = _ranks(table, role)
    found = best(table, ranks, role, "weather_column")
    text = [i for i in ranks if table.garbled[i] and np.isnan(table.column(i)).all()]
    if found is None and text:
        cause = f"{table.names[text[0]]} holds no numbers"
        raise InputError(cause, table.path, table.garbled[text[0]])
    return found


def height_note(table: TimedTable, role: str, index: int) -> str:
    """Empty, unless the role is there at another height too."""
    if len({_height_m(table.names[i]) for i in _ranks(table, role)}) < 2:
        return ""
    return (
        f"the {role} is given at several heights, and {table.label(index)} was taken as the "
        f'nearest to 2 m; for another, give `weather_column="{role}=NAME"`'
    )


def sea_level_columns(table: TimedTable) -> list[int]:
    """Of pressure. Meteostat's `pres`, which is known by its neighbours, does not say so."""
    named = table.all_named(rf"^(?=.*(pres|bar|\bb?p\b|slp|qnh|qff)).*({_AT_SEA_LEVEL})")
    is_meteostat = {"prcp", "pres"} <= set(table.names)
    return [*named, table.names.index("pres")] if is_meteostat else named


def _ranks(table: TimedTable, name: str) -> dict[int, tuple[float, ...]]:
    role, ranks, names = ROLES[name], {}, list(map(words_of, table.names))
    named, reduced = role.ranks(names), sea_level_columns(table) if name == "pressure" else []
    for index, words in enumerate(names):
        meaning, height_m = table.described(index), _height_m(table.names[index])
        is_standard = meaning.removeprefix("surface ") == _STANDARD_NAMES[name]
        is_plain, is_other = (
            named.get(index) == 0,
            any(re.search(role.unless, t) for t in (words, meaning)),
        )
        if not (is_standard or index in named) or is_other or index in reduced:
            continue
        if (height_m is not None and height_m < _LOWEST_M) or _MASS.match(table.units[index]):
            continue
        is_guess = name == "pressure" and not (is_plain or is_standard)
        if is_guess and not usual(readings(table, index, is_pressure=True)) > 15:
            continue
        is_screen = height_m is not None and height_m <= _HIGHEST_M
        is_preferred = (
            is_standard
            or is_screen
            or re.search(_AT_THE_STATION if name == "pressure" else _OUTDOORS, words)
        )
        off_m = _HIGHEST_M - _SCREEN_M if height_m is None else abs(height_m - _SCREEN_M)
        ranks[index] = not is_preferred, off_m, not is_standard, not is_plain
    return dict(ranks)


def _height_m(name: str) -> float | None:
    if not (match := _HEIGHT.search(name)):
        return None
    return float(re.sub("[,pP]", ".", match[1])) / (100 if match[2].lower() == "cm" else 1)
