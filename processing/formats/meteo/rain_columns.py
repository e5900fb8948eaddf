"""Which column of a table has the rain, and what its name and unit say of it."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from processing.errors import Choice, InputError, Question
from processing.formats.meteo.rain_units import RainColumn, rain_column
from processing.formats.meteo.readings import ABOUT, best, has_us_units, readings
from processing.formats.text.columns import Role, words_of
from processing.formats.text.options import ReadOptions
from processing.formats.text.timed_table import TimedTable
from processing.read_report import ColumnRole
from processing.sampling.gaps import usual_step_s
from processing.series import Bools

_RAIN = (
    r"rain|precip|prcp|pioggia|regen|niederschlag|pluie|pluvio|lluvia|chuva|neerslag|mm ?hr?\b"
    r"|^(r|rr|rr1|r1|rws 10|rs 0[15]|tp|ppt|p01[im]|rre150\w+|prectot\w*)( mm)?$|(rate|intens).*mm"
)
_NOT_RAIN = (
    rf"{ABOUT}|"
    r"snow|schnee|solid|hail|\b(d|g|t|st|ter)rain|\bdur|dauer|\b(hours|type|code|et|uv|lux)\b|visib"
    r"|evap|diam|temp|energy|particles|atten|fade|\bdb\b|precipitable|mm ?hg|solar|light|wind\b"
)
_PERHAPS_RAIN = Role([r"\b(tips?|events?|pulses?)\b", "rate|intens", r"^value$|\bmm\b"], _NOT_RAIN)
_FLAG = r"^(rain|precip\w*)(ing| flag| detected| sensor| status)?( v| volts?)?$|^rw?s ind"
_WET_V = 0.8  # Radiometrics' own threshold for its rain sensor
_TIPS_MM = {"0.1": "", "0.2": "the commonest", "0.254": "0.01 inch", "0.5": ""}


def names_rain(table: TimedTable) -> bool:
    return bool(_candidates(table))


def chosen_rain(table: TimedTable, options: ReadOptions) -> RainColumn:
    """The gauge's column, with its unit settled. Raises `Question` if that is left open."""
    if options.gauge_column:
        column = rain_column(table, *table.answered(options.gauge_column, "gauge_column"))
    else:
        column = rain_column(table, _likeliest(table))
    if np.isnan(table.column(column.index)).all():
        cause = f"{column.name} holds no numbers"
        raise InputError(cause, table.path, table.garbled[column.index])
    values = np.nan_to_num(readings(table, column.index))
    if column.mm:
        return column
    if column.is_count or (options.tip_size_mm and not column.per_s and not (values % 1).any()):
        if not options.tip_size_mm:
            cause = (
                f"{column.name} is a count of tips, and the file does not give their size in mm."
            )
            choices = tuple(Choice(*each) for each in _TIPS_MM.items())
            raise Question(cause, table.path, "tip_size_mm", choices)
        unit = f"tips of {options.tip_size_mm:g} mm"
        return replace(column, mm=options.tip_size_mm, unit=unit, is_count=True)
    others = [rain_column(table, index) for index in _candidates(table)]
    column = replace(column, is_depth=column.is_depth or any(each.per_s for each in others))
    if not has_us_units(table):
        return replace(column, mm=1.0, unit="mm", is_assumed=True)
    tenths = 10 * np.nan_to_num([values, *(readings(table, each.index) for each in others)])
    if values.any() and np.allclose(tenths, tenths.round()):  # an inch is written in hundredths
        raise column.doubted(table, "gives no unit, in a file with US units")
    return replace(column, mm=25.4, unit="in", is_assumed=True)


def raining(table: TimedTable, given: str | None = None) -> tuple[Bools, list[ColumnRole]]:
    """When a sensor's flag is raised, or rain is measured; and the columns that tell."""
    if given:
        is_none = given.lower() == "none"
        used = [] if is_none else [table.answered(given, "weather_column", "rain=")[0]]
    else:
        ranks = _ranks(table, _named(table))
        amounts = (i for i in sorted(ranks, key=ranks.__getitem__) if not ranks[i][0])
        used = [*table.all_named(_FLAG)[:1], *list(amounts)[:1]]
    wet, taken = np.zeros(len(table.time_s), np.bool_), []
    for index in dict.fromkeys(used):
        values, column = readings(table, index), rain_column(table, index)
        is_bare = table.with_unit(index) == "rain" and table.all_named("tb ?sky|^elact")
        in_volts = re.search(r"\bv(olts?)?$", table.with_unit(index)) or is_bare
        if not column.per_s and column.is_running(values[values >= 0]):
            values = np.diff(values, prepend=np.nan)
        wet |= values > (_WET_V if in_volts else 0)
        taken.append(ColumnRole("rain", column.name, f"wet above {_WET_V} V" if in_volts else ""))
    return wet, taken


def _likeliest(table: TimedTable) -> int:
    found = _candidates(table)
    if (index := best(table, _ranks(table, found), "rain", "gauge_column")) is not None:
        return index
    if found or len(table.names) == 1:
        return found[0] if found else 0
    raise Question("no column is named for the rain.", table.path, "gauge_column", table.choices())


def _candidates(table: TimedTable) -> list[int]:
    """Those named for the rain, or else those with the likeliest of the other names."""
    ranks = _PERHAPS_RAIN.ranks(list(map(words_of, table.names)))
    return _named(table) or [i for i in ranks if ranks[i] == min(ranks.values())]


def _named(table: TimedTable) -> list[int]:
    """By its name, its unit or its description."""
    found = []
    for index, name in enumerate(table.names):
        texts = words_of(name), table.with_unit(index), table.described(index)
        is_other = re.search(_NOT_RAIN, texts[0]) or re.search("^snow|flag", texts[2])
        if not is_other and Role([_RAIN]).ranks(texts):
            found.append(index)
    return found


def _ranks(table: TimedTable, indices: list[int]) -> dict[int, tuple[float, ...]]:
    """Totals last; a rate before a depth; then one with a unit, and rain before precipitation."""
    step_s, ranks = usual_step_s(table.time_s), dict[int, tuple[float, ...]]()
    liquid = "precip" if table.all_named("^showers") else "rain|liquid"  # showers are rain too
    for index in indices:
        column, words = rain_column(table, index), words_of(table.names[index])
        period_s = column.period_s if column.period_s > 1.5 * step_s else 0
        is_long = column.per_s > max(3600, 1.5 * step_s)
        ranks[index] = (
            bool(period_s and not column.per_s) or is_long,
            column.says_total and not column.per_s,
            not column.per_s,
            not column.mm,
            bool(period_s) and bool(re.search(r"\d|hour|last|past", words)),  # it may slide
            period_s,
            not re.search(liquid, words),
            len(re.findall(r"\bbit\b", words)),
        )
    return ranks
