"""Every figure by its name. Drawing one works out nothing of the others."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

from processing.atmosphere.ascents import Ascent
from processing.figures import Figure
from processing.reporting import (
    air_parts,
    channels,
    conditioned,
    diversity,
    durations,
    exceedance,
    radiating,
    rain_rate,
    record,
    scintillation,
    sky_noise,
    slopes,
    time_diversity,
    variability,
)
from processing.reporting.cn_loss import figure_of_cn
from processing.reporting.finishing import overlaid
from processing.reporting.parts import Lacking
from processing.statistics.across import Across
from processing.statistics.channel import ChannelStatistics
from processing.statistics.concurrent import Depolarisation, Scaling
from processing.statistics.conditioned import KINDS
from processing.statistics.tables.diversity import Diversity
from processing.statistics.tables.radiating import Radiating

T = TypeVar("T")
Draw = Callable[[T], list[Figure]]


@dataclass(frozen=True)
class Entry(Generic[T]):
    """A figure that can be asked for.

    Attributes:
        summary: What it shows, for the list in the help.
        draw: Returns its panels, or raises `Lacking`.
    """

    summary: str
    draw: Draw[T]


def _of_ascents(draw: Callable[[Sequence[Ascent]], Figure]) -> Draw[ChannelStatistics]:
    def of_channel(channel: ChannelStatistics) -> list[Figure]:
        return [draw(air_parts.dry_ascents(channel)).stating(air_parts.of_ascents(channel))]

    return of_channel


def _of_tmr(draw: Callable[[Radiating], Figure]) -> Draw[ChannelStatistics]:
    def of_channel(channel: ChannelStatistics) -> list[Figure]:
        ascents = air_parts.dry_ascents(channel)
        assert channel.link
        figure = draw(Radiating.of(ascents, channel.link, channel.climate))
        return [figure.stating(air_parts.of_ascents(channel))]

    return of_channel


def _of_first_scaling(draw: Callable[[Across, Scaling], list[Figure]]) -> Draw[Across]:
    def of_channels(across: Across) -> list[Figure]:
        for scaling in across.scalings:
            if scaling.is_known:
                return draw(across, scaling)
        raise Lacking(channels.NO_PAIR)

    return of_channels


def _of_first_xpd(draw: Callable[[Across, Depolarisation], list[Figure]]) -> Draw[Across]:
    def of_channels(across: Across) -> list[Figure]:
        for xpd in across.depolarisations:
            if xpd.is_known:
                return draw(across, xpd)
        raise Lacking(channels.NO_PAIR)

    return of_channels


OF_SAMPLES = {
    "series": "the level with its reference, and the excess under them",
    "event": "one event, by default the deepest: every beacon's excess, and the rain rate",
}
"""The figures that are drawn from the results' rows, with their summaries."""

OF_CHANNEL: dict[str, Entry[ChannelStatistics]] = {
    "availability": Entry("the valid share of each month", record.availability),
    "peaks": Entry("the greatest excess in each minute", record.peaks),
    "events": Entry("the same, with the gauge's rain rate under it", record.peaks_and_rain),
    "exceedance": Entry(
        "the distribution of the excess, with the prediction",
        partial(exceedance.distribution, quantity="excess"),
    ),
    "by-month": Entry(
        "the same for each month; of over twelve, for each calendar month",
        partial(conditioned.excess_by, kind="month"),
    ),
    "by-year": Entry("the same for each year", partial(conditioned.excess_by, kind="year")),
    "variability": Entry("the spread between the years, beside P.678", variability.spread),
    "calendar-months": Entry(
        "the excess at three percentages, against the calendar month", conditioned.calendar_months
    ),
    "worst-month": Entry(
        "the distribution of the excess in the worst month",
        partial(exceedance.worst_month, quantity="excess"),
    ),
    "total-exceedance": Entry(
        "the distribution of the total attenuation",
        partial(exceedance.distribution, quantity="total"),
    ),
    "total-by-month": Entry(
        "the same for each month", partial(conditioned.by_period, kind="month", quantity="total")
    ),
    "total-by-year": Entry(
        "the same for each year", partial(conditioned.by_period, kind="year", quantity="total")
    ),
    "total-worst-month": Entry(
        "the same for the worst month", partial(exceedance.worst_month, quantity="total")
    ),
    "by-hours": Entry(
        "the distribution of the excess in each quarter of the day",
        partial(conditioned.excess_by, kind="hours"),
    ),
    "by-season": Entry("the same in each season", partial(conditioned.excess_by, kind="season")),
    "by-weather": Entry(
        "the same in each kind of weather, with --gauge or --weather",
        partial(conditioned.excess_by, kind="weather"),
    ),
    "rain-rate": Entry(
        "the distribution of the rain rate beside P.837, with --gauge", rain_rate.rate_distribution
    ),
    "attenuation-rain-rate": Entry(
        "the excess against it, at equal probability", rain_rate.excess_against_rate
    ),
    "fade-duration": Entry("how many fades last how long", durations.fade_counts),
    "fade-probability": Entry(
        "P: the share of the fades that last longer", durations.share_of_fades
    ),
    "fade-time": Entry(
        "F: the share of the time in fades that lies in longer ones", durations.share_of_time
    ),
    "fade-interval": Entry("the times between fades", durations.intervals),
    "fade-slope": Entry("the distribution of the fade slope", slopes.exceeded),
    "fade-slope-density": Entry("the density of the signed slope", slopes.density),
    "fade-slope-deviation": Entry(
        "its deviation against attenuation, with the fitted s", slopes.deviation
    ),
    "time-diversity": Entry(
        "the distribution of the lesser excess, now or after a delay", time_diversity.distributions
    ),
    "scintillation-spectrum": Entry(
        "the spectrum of clear sky, with its fit", scintillation.spectrum
    ),
    "scintillation": Entry(
        "the distribution of sigma in clear sky", scintillation.sigma_distribution
    ),
    "scintillation-depth": Entry(
        "the distribution of scintillation's fade depth", scintillation.depth_distribution
    ),
    **{
        f"scintillation-by-{kind}": Entry(
            f"that of sigma, by {kind}", partial(conditioned.sigma_by, kind=kind)
        )
        for kind in KINDS
    },
    "scintillation-rain": Entry(
        "sigma against the mean excess, over the whole record", scintillation.sigma_in_rain
    ),
    "two-days": Entry("the same on the two --days", scintillation.two_days),
    "sky-noise": Entry(
        "the distribution of the sky's noise temperature", sky_noise.noise_distribution
    ),
    "sky-noise-series": Entry("the same against time", sky_noise.noise_series),
    "scintillation-vapour": Entry(
        "sigma against V. This and the next six need --soundings",
        partial(scintillation.sigma_against, water="vapour_mm"),
    ),
    "scintillation-liquid": Entry(
        "sigma against L", partial(scintillation.sigma_against, water="liquid_mm")
    ),
    "clear-air": Entry(
        "oxygen, vapour, cloud and their sum against time", _of_ascents(air_parts.parts_figure)
    ),
    "clear-air-monthly": Entry(
        "the same, month after month", _of_ascents(air_parts.monthly_figure)
    ),
    "tmr": Entry(
        "the mean radiating temperature against V, with its law", _of_tmr(radiating.against_vapour)
    ),
    "tmr-liquid": Entry("the same against L", _of_tmr(radiating.against_liquid)),
    "tmr-residuals": Entry("what the law leaves", _of_tmr(radiating.residuals)),
}
"""The figures of one channel's statistics."""

OF_CHANNELS: dict[str, Entry[Across]] = {
    "channels": Entry(
        "the distribution of each beacon's excess, with its prediction", channels.side_by_side
    ),
    "scaling": Entry(
        "the instantaneous ratio of two beacons' attenuation",
        _of_first_scaling(channels.instantaneous_ratio),
    ),
    "scaling-equiprobable": Entry(
        "their ratio at equal probability", _of_first_scaling(channels.equiprobable_ratio)
    ),
    "hysteresis": Entry(
        "one beacon against the other, through a fade", _of_first_scaling(channels.hysteresis)
    ),
    "xpd": Entry(
        "XPD against the co-polar attenuation", _of_first_xpd(channels.xpd_against_attenuation)
    ),
    "xpd-distribution": Entry("the distribution of XPD", _of_first_xpd(channels.xpd_distribution)),
    "xpd-series": Entry("XPD against time", _of_first_xpd(channels.xpd_series)),
}
"""The figures of a station's channels side by side."""

OF_SITES: dict[str, Entry[Diversity]] = {
    "diversity": Entry(
        "each site's distribution and the joint one. This and the next need --compare",
        diversity.distributions,
    ),
    "diversity-gain": Entry("the gain against the first site's attenuation", diversity.gain),
    "diversity-improvement": Entry(
        "the improvement against the attenuation", diversity.improvement
    ),
    "diversity-shared-power": Entry(
        "the fixed margin for all sites, and that in use if they share power",
        diversity.shared_power,
    ),
}
"""The figures of several sites."""

FIGURES = OF_SAMPLES | {
    name: entry.summary for name, entry in (OF_CHANNEL | OF_CHANNELS | OF_SITES).items()
}
"""The summary of every figure, by its name."""

OWN_TIME = "Each beacon is counted over its own valid time."


def of_all_beacons(name: str, across: Across) -> list[Figure]:
    """Draw one of `OF_CHANNEL` for every beacon that can give it, all on one plot."""
    drawings, reasons, has_several = {}, [], len(across.beacons) > 1
    for label, beacon in across.beacons.items():
        try:
            panels = OF_CHANNEL[name].draw(replace(beacon, shares_plot=has_several))
        except Lacking as why:
            reasons.append(why)
            continue
        drawings[label] = [figure_of_cn(p) for p in panels] if across.is_cn_loss else panels
    if not drawings:
        raise reasons[0]
    if not has_several:
        return next(iter(drawings.values()))
    stated = f"{channels.frequencies(across)} {OWN_TIME if across.in_common else ''}".strip()
    return [panel.stating(stated) for panel in overlaid(drawings)]
