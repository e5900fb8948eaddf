"""The statistics across a station's channels: frequency scaling and depolarisation."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from processing.events import step_times_s
from processing.statistics.channel import ChannelStatistics
from processing.statistics.concurrent import (
    FINE_S,
    Depolarisation,
    Scaling,
    concurrent,
    in_common_time,
    means_of,
    sigma_ratio,
    trusted_db,
)
from processing.statistics.exceedance import Exceedance
from processing.workers import Workers

_JITTER = 0.01  # of `FINE_S`, by which samples may be further apart and still fill each mean


@dataclass(frozen=True, eq=False)
class Across:
    """What every table and figure of several channels is made from.

    Attributes:
        beacons: The channels that are not cross-polar, by name.
        scalings: One for each pair of beacons.
        depolarisations: One for each cross-polar channel.
        in_common: Each beacon's excess while all are valid; empty if that is each one's own time.
        has_several: Whether there is more than one channel.
    """

    beacons: Mapping[str, ChannelStatistics]
    scalings: Sequence[Scaling] = ()
    depolarisations: Sequence[Depolarisation] = ()
    in_common: Mapping[str, Exceedance] = field(default_factory=dict)
    has_several: bool = True

    @classmethod
    def of(cls, channels: Mapping[str, ChannelStatistics], workers: Workers) -> Across:
        """Set channels beside one another, moment by moment. A lone one has nothing to compare."""
        counted = {name: channel.statistics for name, channel in channels.items()}
        crossed = [name for name in channels if counted[name].results.is_cross_polar]
        beacons = {name: channels[name] for name in channels if name not in crossed} or channels
        if len(channels) < 2:
            return cls(beacons, has_several=False)

        coarsest_s = max(statistics.tally.step_s for statistics in counted.values())
        fine_s = FINE_S * max(1, math.ceil(coarsest_s / FINE_S - _JITTER))
        means, sigmas, ghz = {}, {}, {}
        for name, statistics in counted.items():
            means[name], sigmas[name] = means_of(statistics, fine_s, workers)
            if statistics.results.frequency_ghz is not None:
                ghz[name] = statistics.results.frequency_ghz
        by_frequency = sorted((name for name in ghz if name not in crossed), key=ghz.__getitem__)

        scalings = [
            Scaling(
                (lower, upper),
                (ghz[lower], ghz[upper]),
                *concurrent(means[lower], means[upper]),
                (trusted_db(counted[lower]), trusted_db(counted[upper])),
                sigma_ratio(sigmas[lower], sigmas[upper]),
            )
            for lower, upper in itertools.combinations(by_frequency, 2)
        ]
        depolarisations = []
        for cross in crossed:
            co = next((name for name in by_frequency if ghz[name] == ghz.get(cross)), None)
            if co is not None:
                steps_s = step_times_s(
                    [*counted[co].results.events, *counted[cross].results.events]
                )
                pair = means[co], means[cross], trusted_db(counted[co]), steps_s
                depolarisations.append(Depolarisation.of((co, cross), ghz[co], *pair))
        in_common = {}
        if by_frequency:
            in_common = in_common_time({name: means[name] for name in by_frequency})
        return cls(beacons, scalings, depolarisations, in_common)

    @property
    def is_cn_loss(self) -> bool:
        """Whether any beacon's excess is a loss of C/N."""
        return any(beacon.statistics.is_cn_loss for beacon in self.beacons.values())

    def with_pairs_of(self, name: str) -> Across:
        """Return it with only those pairs of channels that one channel is in."""
        scalings = [scaling for scaling in self.scalings if name in scaling.names]
        depolarisations = [xpd for xpd in self.depolarisations if name in xpd.names]
        return replace(self, scalings=scalings, depolarisations=depolarisations)

    def excess(self, name: str) -> Exceedance:
        """Return a beacon's distribution over the time in which all beacons are valid."""
        return self.in_common.get(name, self.beacons[name].statistics.whole.exceedances["excess"])
