"""The distributions of the excess and the total, beside ITU-R P.618-14."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass
from enum import Enum, auto
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from processing.errors import InputError
from processing.prediction.average_year import YEAR_PERCENTS, year_to_year_percent
from processing.prediction.site import StationPath
from processing.prediction.slant_path import yearly_percent
from processing.series import Floats
from processing.statistics.campaign import Period, Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.conditioned import Conditioned
from processing.statistics.exceedance import Exceedance, summed
from processing.statistics.percentiles import PERCENTS
from processing.statistics.years import MONTH_NAMES
from processing.tables import Column, Curve, Table, Values, as_key

T = TypeVar("T", Exceedance, Conditioned)
Model = Callable[[Floats], Floats]
"""Gives the attenuation in dB that is exceeded for percentages of an average year."""

Box = tuple[tuple[float, float], tuple[float, float]]
"""The limits of a figure's two axes."""

RAIN_PERCENTS = tuple(percent for percent in PERCENTS if percent <= 5)
"""The usual percentages for which P.618 predicts rain attenuation."""

BY_MAPS = "P.618-14"
BY_GAUGE = "P.618-14, gauge's R0.01"
PERCENT = Column("time_percent", "Time", "%", json_key="percent")
DRAWN_PERCENTS: Floats = np.geomspace(0.001, 5, 60)
_TOTAL_PERCENTS: Floats = np.r_[DRAWN_PERCENTS, np.geomspace(5.01, 50, 12)]
_WORST_PERCENTS: Floats = np.geomspace(0.01, 7.8, 50)  # as far as P.841 holds
_PERIOD_PERCENTS = (1, 0.3, 0.1, 0.03, 0.01)
_MONTHLY_PERCENTS = (1, 0.1, 0.01)  # that are drawn against the month
_WORST_MONTH_PERCENTS = tuple(percent for percent in RAIN_PERCENTS if percent >= 0.01)
_MOST_RATE_MM_H = 1000.0  # that P.618 takes
_ROOM = 1.1  # times the deepest measurement, at which an axis ends
_ROOM_DOWN = 1.6  # the same factor on a logarithmic axis
_AT_RANGE_DB = 0.03  # a curve that ends this near to the dynamic range ends at it


class Limits(NamedTuple):
    """A lower and an upper attenuation for each percentage. The upper may be infinite."""

    percent: Floats
    low_db: Floats
    high_db: Floats


class End(Enum):
    """Why a measured curve ends where it does."""

    NO_CURVE = auto()
    DYNAMIC_RANGE = auto()
    DEEPEST_FADE = auto()
    LEAST_TIME = auto()


def measured_curve(statistics: Statistics, exceedance: Exceedance) -> Curve:
    """Return the percentage above each level in dB, as far down as the record is long enough."""
    level_db, percent = statistics.curve(exceedance)
    is_enough = percent >= statistics.least_percent(exceedance)
    return Curve(level_db[is_enough], percent[is_enough])


def end_of(statistics: Statistics, exceedance: Exceedance) -> End:
    """Return why the `measured_curve` of a distribution ends."""
    level_db, range_db = measured_curve(statistics, exceedance).x, statistics.range_db(exceedance)
    if not len(level_db):
        return End.NO_CURVE
    if range_db is not None and level_db[-1] > range_db - _AT_RANGE_DB:
        return End.DYNAMIC_RANGE
    if level_db[-1] == statistics.curve(exceedance)[0][-1]:
        return End.DEEPEST_FADE
    return End.LEAST_TIME


def listed_table(statistics: Statistics, exceedance: Exceedance | None) -> Table:
    """Return a distribution every 0.1 dB. It has no rows if it has no valid time."""
    rows = []
    if exceedance and exceedance.valid_s:
        for level_db, percent in np.transpose(statistics.listed(exceedance)).tolist():
            rows.append((level_db, float(f"{percent:.6g}")))
    columns = Column("attenuation_db", "Attenuation", "dB"), PERCENT
    return Table.of_rows("exceedance", "Exceedance", columns, rows)


def measured_box(measured: Sequence[Curve], predicted: Sequence[Curve]) -> Box | None:
    """Return limits for x and for a percentage on y, which end just beyond the measurements.

    Each prediction keeps at least its start within them. None if nothing is measured.
    """
    x, percent = (np.concatenate([[], *(curve[axis] for curve in measured)]) for axis in (0, 1))
    is_drawn = np.isfinite(x) & (percent > 0)
    if not x[is_drawn].any():
        return None
    starts = [np.nanmin(curve.x) for curve in predicted if np.isfinite(curve.x).any()]
    most_percent = np.nanmax(np.concatenate([percent, *(curve.y for curve in predicted)]))
    x_limits = min(0.0, float(x[is_drawn].min())), _ROOM * float(max(*x[is_drawn], *starts, 0))
    return x_limits, (float(percent[is_drawn].min()) / _ROOM_DOWN, _ROOM_DOWN * float(most_percent))


def confidence_limits(channel: ChannelStatistics, quantity: str) -> Limits | None:
    """Return the 95 % confidence limits at the usual percentages; None if under two have them."""
    rows = [
        (each.percent, each.low_db, np.inf if each.high_db is None else each.high_db)
        for each in channel.percentiles(quantity, PERCENTS)
        if each.low_db is not None
    ]
    return Limits(*np.array(rows, np.float64).T) if len(rows) > 1 else None


@dataclass(frozen=True, eq=False)
class Predictions:
    """P.618-14's distributions for a channel.

    Attributes:
        models: Of the "excess" and the "total", as far as there are any.
        refusal: Why the model gives none for this path; empty if it does, or if there is no path.
    """

    models: Mapping[str, Model]
    refusal: str = ""

    @classmethod
    def of(cls, path: StationPath | None) -> Predictions:
        """Return those that hold for a path."""
        if path is None:
            return cls({})
        every: dict[str, Model] = {
            "excess": path.rain_db,
            "total": lambda percents: path.total_db(percents)["total"],
        }
        models: dict[str, Model] = {}
        for quantity, model in every.items():
            try:
                model(DRAWN_PERCENTS)
            except InputError as error:
                return cls(models, str(error))
            models[quantity] = model
        return cls(models)

    def curve(self, quantity: str) -> Curve | None:
        """Return the prediction over all the percentages for which it holds."""
        return self._at(quantity, _percents_of(quantity))

    def rainy_curve(self, quantity: str) -> Curve | None:
        """Return the prediction from 5 % down."""
        return self._at(quantity, DRAWN_PERCENTS)

    def worst_month_curve(self, quantity: str) -> Curve | None:
        """Return the prediction for the worst month, by ITU-R P.841."""
        yearly = self._at(quantity, yearly_percent(_WORST_PERCENTS))
        return yearly and Curve(yearly.x, _WORST_PERCENTS)

    def _at(self, quantity: str, percents: Floats) -> Curve | None:
        model = self.models.get(quantity)
        return Curve(model(percents), percents) if model else None


def _percents_of(quantity: str) -> Floats:
    return DRAWN_PERCENTS if quantity == "excess" else _TOTAL_PERCENTS


def other_models(channel: ChannelStatistics, quantity: str) -> dict[str, Model]:
    """Return, by name, P.618's rain from the gauge's own R0.01, and the user's own models."""
    models: dict[str, Model] = {}
    path, rain = channel.fading_path, channel.rain
    if quantity == "excess" and path and rain and rain.suits_models:
        rate_mm_h = min(rain.rate_exceeded_mm_h(0.01), _MOST_RATE_MM_H)
        with suppress(InputError):  # the page says why P.618 gives nothing for this path
            path.rain_db(DRAWN_PERCENTS, rate_mm_h)
            models[BY_GAUGE] = partial(path.rain_db, rate_001_mm_h=rate_mm_h)
    if not channel.statistics.is_cn_loss:
        for name, curve in channel.own_models.items():
            if curve.quantity == quantity:
                models[name] = curve.at
    return models


def other_curves(channel: ChannelStatistics, quantity: str) -> dict[str, Curve]:
    """Return the `other_models` as they are drawn. The user's go through their own rows."""
    curves = {}
    for name, model in other_models(channel, quantity).items():
        own = channel.own_models.get(name)
        percents = own.percent if own else DRAWN_PERCENTS
        curves[name] = Curve(model(percents), percents)
    return curves


def one_year_limits(model: Model, climatic_ratio: float) -> Limits:
    """Return how far a single year may lie from a prediction: one deviation, by ITU-R P.678-3."""
    percent, drawn = np.geomspace(*YEAR_PERCENTS, 16), np.geomspace(*YEAR_PERCENTS, 60)
    spread = year_to_year_percent(percent, climatic_ratio)
    log_db = np.log(model(percent) + 1e-9)

    def attenuation_db(year_percent: Floats) -> Floats:
        """Return the curve of a year that exceeds each predicted level for these percentages."""
        log_percent = np.log(np.maximum(year_percent, 1e-4))
        return np.exp(np.interp(np.log(drawn), log_percent, log_db, np.nan, np.nan))

    low_db, high_db = attenuation_db(percent - spread), attenuation_db(percent + spread)
    is_known = ~np.isnan(low_db + high_db)
    return Limits(drawn[is_known], low_db[is_known], high_db[is_known])


def percentile_table(
    channel: ChannelStatistics,
    quantity: str,
    model: Model | None,
    usual: Sequence[float] = PERCENTS,
) -> Table:
    """Return the "excess" or the "total" exceeded for each percentage, with what it rests on."""
    found = channel.percentiles(quantity, channel.statistics.definitions.percents(usual))
    percents, measured, events, low, high, reference = zip(*map(astuple, found), strict=True)
    columns: dict[Column, Values] = {
        PERCENT: percents,
        Column("measured_db", "Measured", "dB", json_key="attenuation_db"): measured,
    }
    if model:
        least, most = _percents_of(quantity)[[0, -1]]
        columns[Column("predicted_db", "Predicted", "dB", 2, json_key=None)] = [
            float(model(np.array([percent]))[0]) if least <= percent <= most + 1e-9 else None
            for percent in percents
        ]
    columns |= {
        Column("events", "Events"): events,
        Column("lower_limit_db", "Lower limit", "dB", json_key="low_db"): low,
        Column("upper_limit_db", "Upper limit", "dB", json_key="high_db"): high,
        Column("reference_db", "Reference", "± dB", json_key="reference_uncertainty_db"): reference,
    }
    title = f"{quantity.capitalize()} attenuation exceeded"
    return Table(f"{quantity}-attenuation-exceeded", title, columns)


def until_unknown(table: Table) -> Table:
    """Return a `percentile_table` as far as its first row without a measurement, which says why."""
    return table.taking(slice(1 + int(np.isfinite(table["measured_db"]).sum())))


def prediction_table(path: StationPath) -> Table:
    """Return P.618's rain attenuation at the usual percentages."""
    rain_db = path.rain_db(np.array(RAIN_PERCENTS))
    columns: dict[Column, Values] = {
        Column("attenuation_db", "Rain", "dB"): rain_db,
        PERCENT: RAIN_PERCENTS,
    }
    return Table("prediction", "Predicted rain attenuation", columns)


def total_prediction_table(path: StationPath) -> Table:
    """Return P.618's total attenuation at the usual percentages, and its parts."""
    percents = np.array(PERCENTS)
    columns: dict[Column, Values] = {}
    for part, part_db in path.total_db(percents).items():
        key = "attenuation_db" if part == "total" else f"{part}_db"
        columns[Column(key, part.capitalize(), "dB")] = part_db
    return Table("total-prediction", "Predicted total attenuation", columns | {PERCENT: percents})


def exceeded_column(percent: float) -> Column:
    """Return the column of the decibels that are exceeded for one percentage."""
    return Column(as_key(f"{percent}_percent_db"), f"{percent} %", "dB")


def exceeded_columns(
    statistics: Statistics, exceedances: Sequence[Exceedance], usual: Sequence[float]
) -> dict[Column, Values]:
    """Return a row for each distribution, at the user's percentages or else the `usual` ones."""
    return {
        exceeded_column(percent): [statistics.exceeded_db(each, percent) for each in exceedances]
        for percent in statistics.definitions.percents(usual)
    }


def period_table(
    statistics: Statistics, kind: str, periods: Sequence[Period], quantity: str
) -> Table:
    """Return the "excess" or the "total" of each "month", "calendar month" or "year"."""
    names = {Column(as_key(kind), kind.capitalize()): [period.label for period in periods]}
    exceedances = [period.exceedances[quantity] for period in periods]
    return Table(
        as_key(f"{quantity}-attenuation-by-{kind}", "-"),
        f"{quantity.capitalize()} attenuation by {kind}",
        names | exceeded_columns(statistics, exceedances, _PERIOD_PERCENTS),
    )


def calendar_month_curves(statistics: Statistics) -> dict[float, Curve]:
    """Return, for some percentages, the excess in dB against the month's number from 1."""
    excess = {month.name: month.exceedances["excess"] for month in statistics.calendar_months}
    percents, unknown = np.array(_MONTHLY_PERCENTS), np.full(len(_MONTHLY_PERCENTS), np.nan)
    by_month = [
        statistics.known_db(excess[name[:3]], percents) if name[:3] in excess else unknown
        for name in MONTH_NAMES
    ]
    return {
        percent: Curve(np.arange(1.0, 13), excess_db)
        for percent, excess_db in zip(_MONTHLY_PERCENTS, np.transpose(by_month), strict=True)
    }


def few_classes(kind: str, classes: Mapping[str, T]) -> Mapping[str, T]:
    """Return the classes of time to draw. Over twelve months are pooled by calendar month."""
    if kind != "month" or len(classes) <= len(MONTH_NAMES):
        return classes
    pooled: dict[str, T] = {}
    for name in sorted(classes, key=_month_number):
        month = MONTH_NAMES[_month_number(name) - 1][:3]
        pooled[month] = pooled[month] + classes[name] if month in pooled else classes[name]
    return pooled


def _month_number(name: str) -> int:
    return int(name.partition("-")[2])


def worst_months_together(statistics: Statistics, quantity: str) -> Exceedance:
    """Return the distribution over all the months among which the worst were chosen."""
    return summed(itertools.chain(*statistics.worst_month_years(quantity)))


def worst_month_table(statistics: Statistics) -> Table:
    """Return the excess and the total of the worst month, as far as they have one."""
    percents = statistics.definitions.percents(_WORST_MONTH_PERCENTS)
    columns: dict[Column, Values] = {PERCENT: percents}
    for quantity in ("excess", "total"):
        worst = statistics.worst_month(quantity)
        if worst:
            column = Column(f"{quantity}_db", quantity.capitalize(), "dB")
            columns[column] = [statistics.exceeded_db(worst, percent) for percent in percents]
    return Table("worst-month", "Worst month", columns)
