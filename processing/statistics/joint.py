"""The attenuation at several sites at once, in the time when all of them are valid."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.errors import InputError
from processing.formats.results.days import DayResults
from processing.formats.text import marks
from processing.series import Floats
from processing.statistics.campaign import Statistics
from processing.statistics.counted import Counted, Filtering
from processing.statistics.exceedance import PER_DB, Exceedance, as_limits_db
from processing.utc import day_span
from processing.workers import Workers


@dataclass(frozen=True, eq=False)
class Joint:
    """Distributions of the excess over the same time.

    Attributes:
        sites: Each one's own.
        least: Of the least faded site at each moment, which is what diversity leaves.
        greatest: Of the most faded, which a fixed margin must cover to keep all of them up.
        shared: Of `10 log10` of the mean of `10^(A/10)`: the margin in use if each site is given
            just the power that it needs.
    """

    sites: list[Exceedance]
    least: Exceedance
    greatest: Exceedance
    shared: Exceedance


def joint_exceedances(sites: Sequence[Statistics], workers: Workers) -> Joint:
    """Each sample holds until its share of the time ends, so the rates need not agree."""
    common_s = max(own.span_s[0] for own in sites), min(own.span_s[1] for own in sites)
    if common_s[0] >= common_s[1]:
        raise InputError("these results have no time in common")
    every = [{day.day: day for day in s.results.days_between(*s.span_s, workers)} for s in sites]
    dates = sorted(set.intersection(*map(set, every)))
    streams = [
        _rows_by_day(site, [days[day] for day in dates])
        for site, days in zip(sites, every, strict=True)
    ]
    totals: list[Exceedance] = []
    held = [np.empty((4, 0))] * len(sites)
    for done, (day, *rows) in enumerate(zip(dates, *streams, strict=True)):
        workers.progress("Comparing the sites", done, len(dates))
        # The last sample of the day before may reach into this one.
        held = [np.hstack([old[:, -1:], new]) for old, new in zip(held, rows, strict=True)]
        if all(each.size for each in held):
            counted = _counted(held, day_span(day))
            totals = [a + b for a, b in zip(totals, counted, strict=True)] if totals else counted
    if not (totals and totals[0].valid_s):
        raise InputError("there is no time at which all these sites are valid")
    return Joint(totals[:-3], *totals[-3:])


def _rows_by_day(site: Statistics, days: Sequence[DayResults]) -> Iterator[Floats]:
    """Yield when each sample starts and ends, and the least and the greatest that it can be."""
    filtering = replace(site.counting, span_s=site.span_s).filtering
    range_db = site.counting.stated_range_db
    for _, (rows,) in site.results.work_on(
        days, [lambda day: day.call(_rows, filtering)], Workers()
    ):
        if range_db is not None:
            rows[2, np.isinf(rows[3])] = range_db + 1 / PER_DB
        yield rows


def _rows(day: DayResults, filtering: Filtering) -> Floats:
    counted = Counted.of(day.rows(marks.ATTENUATION, ["excess_db"]), day, filtering.left_out)
    time_s = counted.excess.time_s
    limits_db = as_limits_db(filtering.excess_db(counted, day), counted.is_beyond)
    return np.array([time_s.round(3), (time_s + counted.shares_s).round(3), *limits_db])


def _counted(held: Sequence[Floats], span_s: tuple[float, float]) -> list[Exceedance]:
    edges_s = np.unique(np.concatenate([own[:2].ravel() for own in held]).clip(*span_s))
    at_s, seconds, sites = edges_s[:-1], np.diff(edges_s), []
    for site in held:
        rows = np.searchsorted(site[0], at_s, "right") - 1
        sites.append(np.where((rows >= 0) & (at_s < site[1, rows]), site[2:, rows], math.nan))
    valid = ~np.isnan(sites).any(axis=(0, 1))
    each_db = np.array(sites)[:, :, valid]  # by site, by limit and by moment
    shared_db = 10 * np.log10(np.mean(10 ** (each_db.clip(-200, 200) / 10), axis=0))
    shared_db[np.isinf(each_db).any(axis=0)] = np.inf
    every = *each_db, each_db.min(axis=0), each_db.max(axis=0), shared_db
    return [Exceedance.between(low_db, high_db, seconds[valid]) for low_db, high_db in every]
