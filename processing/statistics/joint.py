"""The attenuation at several sites at once, in the time when all of them are valid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from processing.errors import InputError
from processing.series import Floats
from processing.statistics.campaign import Statistics
from processing.statistics.tally import Exceedance, counted_excess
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
    every = [set(own.results.spans(*own.span_s)) for own in sites]
    totals: list[Exceedance] = []
    held = [np.empty((3, 0))] * len(sites)
    for done, day in enumerate(days := sorted(set.intersection(*every))):
        workers.progress("Comparing the sites", done, len(days))
        # The last sample of the day before may reach into this one.
        held = [
            np.hstack([old[:, -1:], _held(own, day)]) for own, old in zip(sites, held, strict=True)
        ]
        if all(own.size for own in held):
            counted = _counted(held, day_span(day))
            totals = [a + b for a, b in zip(totals, counted, strict=True)] if totals else counted
    if not (totals and totals[0].valid_s):
        raise InputError("there is no time at which all these sites are valid")
    return Joint(totals[:-3], *totals[-3:])


def _held(site: Statistics, day: date) -> Floats:
    """Rows of when each sample starts and ends, and of its excess."""
    count = partial(counted_excess, site.left_out, site.definitions)
    span_s = site.results.spans(*site.span_s)[day]
    ((_, (time_s, shares, excess_db)),) = site.results.each_day(count, *span_s, Workers())
    return np.array([time_s.round(3), (time_s + shares).round(3), excess_db])


def _counted(held: Sequence[Floats], span_s: tuple[float, float]) -> list[Exceedance]:
    edges_s = np.unique(np.concatenate([own[:2].ravel() for own in held]).clip(*span_s))
    at_s, seconds, columns = edges_s[:-1], np.diff(edges_s), []
    for start_s, end_s, excess_db in held:
        rows = np.searchsorted(start_s, at_s, "right") - 1
        columns.append(np.where((rows >= 0) & (at_s < end_s[rows]), excess_db[rows], math.nan))
    valid = ~np.isnan(columns).any(axis=0)
    each_db = np.array(columns)[:, valid]
    shared_db = 10 * np.log10(np.mean(10 ** (each_db.clip(-200, 200) / 10), axis=0))
    every = *each_db, each_db.min(axis=0), each_db.max(axis=0), shared_db
    return [Exceedance.of(values_db, seconds[valid]) for values_db in every]
