"""The statistics of all of a station's channels, each alone and across them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from processing.errors import InputError
from processing.figures import Figure, Page
from processing.reporting.channels import scaling_pages, side_by_side, xpd_pages
from processing.reporting.report import Report
from processing.statistics.concurrent import (
    FINE_S,
    Depolarisation,
    Scaling,
    concurrent,
    means_of,
    sigma_ratio,
    trusted_db,
)
from processing.workers import Workers
from station.study.channels import is_cross_polar
from station.study.counted import Counted


@dataclass(frozen=True, eq=False)
class StationStatistics:
    """A lone channel has the name "", and its pages are as they would be without this."""

    channels: Mapping[str, Counted]
    scalings: list[Scaling]
    depolarisations: list[Depolarisation]

    @classmethod
    def of(cls, channels: Mapping[str, Counted], workers: Workers) -> StationStatistics:
        if len(channels) < 2:
            return cls(channels, [], [])
        counted = {name: own.statistics for name, own in channels.items()}
        fine_s = FINE_S * math.ceil(max(own.step_s for own in counted.values()) / FINE_S - 0.01)
        means = {name: means_of(own, max(FINE_S, fine_s), workers) for name, own in counted.items()}
        ghz = {name: f for name, own in channels.items() if (f := own.frequency_ghz) is not None}
        crossed = [name for name in ghz if is_cross_polar(counted[name].results.source)]
        beacons = sorted((name for name in ghz if name not in crossed), key=ghz.__getitem__)
        scalings = [
            Scaling(
                (lower, upper),
                (ghz[lower], ghz[upper]),
                *concurrent(means[lower][0], means[upper][0]),
                (trusted_db(counted[lower]), trusted_db(counted[upper])),
                sigma_ratio(means[lower][1], means[upper][1]),
            )
            for lower, upper in itertools.combinations(beacons, 2)
        ]
        depolarisations = [
            Depolarisation.of(
                (co, cross), ghz[co], means[co][0], means[cross][0], trusted_db(counted[co])
            )
            for cross in crossed
            for co in [name for name in beacons if ghz[name] == ghz[cross]][:1]
        ]
        return cls(channels, scalings, depolarisations)

    @property
    def first(self) -> Counted:
        return next(iter(self.channels.values()))

    @property
    def beacons(self) -> dict[str, Counted]:
        every = self.channels.items()
        return {
            n: own for n, own in every if not is_cross_polar(own.statistics.results.source)
        } or dict(every)

    @cached_property
    def across(self) -> list[Page]:
        if len(self.channels) < 2:
            return []
        pages = [side_by_side({name: own.statistics for name, own in self.beacons.items()})]
        pages += [page for scaling in self.scalings for page in scaling_pages(scaling)]
        for xpd in self.depolarisations:
            pages += xpd_pages(xpd, self.channels[xpd.names[0]].path)
        return pages

    @property
    def pages(self) -> list[Page]:
        own = (_named(name, page) for name, each in self.beacons.items() for page in each.pages)
        return [*self.across, *own]

    def figure(self, name: str, channel: str | None = None) -> list[Figure]:
        """`channel` chooses among the beacons, or among the pairs that it is in."""
        if channel and channel not in self.channels:
            raise InputError(
                f"there is no channel {channel}; there are {', '.join(self.channels) or 'none'}"
            )
        for page in self.across:
            is_wanted = (
                not channel or name == "channels" or channel in page.title.replace(",", " ").split()
            )
            if is_wanted and (panels := [each for each in page.figures if each.name == name]):
                return panels
        if name.startswith(("channels", "scaling", "hysteresis", "xpd")):
            raise InputError(
                f"these results cannot give the figure {name}. It takes a fade in two channels"
            )
        return (self.channels[channel] if channel else self.first).figure(name)

    def report(self, workers: Workers) -> Report:
        reports = {name: own.report(workers) for name, own in self.beacons.items()}
        own = [_named(name, page) for name, report in reports.items() for page in report.pages]
        return replace(next(iter(reports.values())), pages=[own[0], *self.across, *own[1:]])


def _named(name: str, page: Page) -> Page:
    if not name:
        return page
    tables = [replace(t, title=f"{name}: {t.title}") if t.title else t for t in page.tables]
    return replace(page, title=f"{name}: {page.title}", tables=tables)
