"""One channel's statistics, with all that they are compared with."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from processing.atmosphere.ascents import RAIN, Ascent, compute_ascents, of_one_station
from processing.atmosphere.climate import Climate
from processing.formats.meteo.gauge import Gauge
from processing.formats.model_curves import ModelCurve
from processing.formats.soundings.sounding import Sounding
from processing.geometry.earth_station import SiteFacts
from processing.geometry.link import Link
from processing.prediction.site import StationPath
from processing.statistics.campaign import Statistics
from processing.statistics.percentiles import Percentile, percentiles
from processing.statistics.rain import ConcurrentRain


@dataclass(frozen=True, eq=False)
class ChannelStatistics:
    """What every table and figure of one channel is made from.

    Attributes:
        statistics: What was counted.
        station: None for somebody else's logs, unless the user has named their station.
        path: The same station's path at this channel's frequency, for the predictions.
        gauge: The rain gauge's readings, if there is one.
        soundings: Those from the time of the record.
        link: At which their ascents are worked out; None if it is not known.
        climate: The published one that they are set beside, if the station has one.
        days: The two whose scintillation is compared; by default the wettest and its neighbour.
        by: A kind of class that is wanted even if the record has only one class of it.
        rate_law: The user's a and b, which convert a slow gauge's rates to one minute.
        own_models: The user's predictions for this channel, by name.
        shares_plot: Whether it is drawn with other beacons, and so at fewer attenuations.
    """

    statistics: Statistics
    station: SiteFacts | None = None
    path: StationPath | None = None
    gauge: Gauge | None = None
    soundings: Sequence[Sounding] = ()
    link: Link | None = None
    climate: Climate | None = None
    days: Sequence[date] = ()
    by: str | None = None
    rate_law: Sequence[float] = ()
    own_models: Mapping[str, ModelCurve] = field(default_factory=dict)
    shares_plot: bool = False

    @property
    def fading_path(self) -> StationPath | None:
        """The path for predictions of attenuation, which do not hold for a loss of C/N."""
        return None if self.statistics.is_cn_loss else self.path

    @cached_property
    def rain(self) -> ConcurrentRain | None:
        """The gauge's readings while the beacon is valid; None if there are none."""
        return ConcurrentRain.of(self.gauge, self.statistics, self.rate_law) if self.gauge else None

    @cached_property
    def dry_ascents(self) -> list[Ascent]:
        """One station's ascents without rain, in order."""
        if not self.link:
            return []
        ascents = of_one_station(compute_ascents(self.soundings, self.link)[0])
        return [ascent for ascent in ascents if RAIN not in ascent.flags]

    def percentiles(self, quantity: str, percents: Sequence[float]) -> list[Percentile]:
        """Return those of the "excess" or the "total", at usual percentages or the user's."""
        every = self._of_excess if quantity == "excess" else self._of_total
        return [percentile for percentile in every if percentile.percent in percents]

    @cached_property
    def _of_excess(self) -> list[Percentile]:
        return percentiles(self.statistics, "excess")

    @cached_property
    def _of_total(self) -> list[Percentile]:
        return percentiles(self.statistics, "total")
