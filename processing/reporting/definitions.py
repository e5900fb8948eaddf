"""The definitions behind a statistic, in the sentences that its table and caption carry."""

from __future__ import annotations

from processing.sampling.smoothing import low_pass_window_s
from processing.statistics.campaign import Statistics
from processing.statistics.exceedance import Exceedance
from processing.statistics.rain import ConcurrentRain
from processing.statistics.tally import SKY_FILTER_HZ, SKY_MEAN_S
from processing.tables import spell
from processing.utc import duration

_ONE_SECOND_S = 1.005  # with the jitter of its stamps


def sampling(statistics: Statistics) -> str:
    """Return how often the record is sampled, as "every 30 s" or "at 10 Hz"."""
    if statistics.tally.step_s > _ONE_SECOND_S:
        return f"every {statistics.tally.step_s:.3g} s"
    return f"at {statistics.tally.rate_hz:.3g} Hz"


def low_pass(statistics: Statistics) -> str:
    """Return the sentence on the filter of the excess, in exceedance and fade duration."""
    if not statistics.is_filtered:
        return f"Sampled {sampling(statistics)}, and not filtered."
    cutoff_hz = statistics.definitions.filter_hz
    return (
        f"Sampled {sampling(statistics)}, and low-passed at {cutoff_hz:g} Hz by a cos² window of "
        f"{spell(round(low_pass_window_s(cutoff_hz), 1))} s."
    )


def excluded(statistics: Statistics) -> str:
    """Return the sentence on snow and on the days in doubt."""
    days, snow_s = len(statistics.counting.left_out.days), round(statistics.tally.seconds["snow"])
    doubts = "counted" if statistics.definitions.with_doubtful else f"left out ({days})"
    snow = "counted" if statistics.counting.with_snow else "left out"
    if snow_s:
        snow += f" ({duration(snow_s)})"
    return f"Snow is {snow}, and days in doubt are {doubts}."


def period_of(statistics: Statistics, exceedance: Exceedance) -> str:
    """Return what time a distribution is of, as "an average year" or as its first and last day."""
    if exceedance.is_average_year:
        return "an average year"
    return " to ".join(dict.fromkeys(map(str, statistics.first_and_last_day)))


def percentages(statistics: Statistics, exceedance: Exceedance) -> str:
    """Return the sentence on what the percentages of a distribution are of."""
    if exceedance.is_average_year:
        return "Percentages are of an average year."
    return (
        f"Percentages are of the valid time ({period_of(statistics, exceedance)}), and not of an "
        "average year."
    )


def counting(statistics: Statistics, quantity: str = "excess") -> str:
    """Return the sentences on the filter and on what is left out, for the excess or the total."""
    filtering = low_pass(statistics)
    if quantity == "total":
        filtering = f"Sampled {sampling(statistics)}. The total keeps its scintillation."
    return f"{filtering} {excluded(statistics)}"


def exceedance(statistics: Statistics, measured: Exceedance, quantity: str = "excess") -> str:
    """Return all the sentences that a distribution over the whole record rests on."""
    return f"{percentages(statistics, measured)} {counting(statistics, quantity)}"


def fades(statistics: Statistics) -> str:
    """Return the sentences that the fade durations rest on."""
    if statistics.is_filtered:
        return counting(statistics)
    warning = "So the number of fades depends on the sample rate."
    return f"{low_pass(statistics)} {warning} {excluded(statistics)}"


def rain_rates(rain: ConcurrentRain | None) -> str:
    """Return the sentences on what a gauge's rates are; nothing without a gauge."""
    if not rain:
        return ""
    text = f"Rain rates are means over {duration(rain.step_s)}."
    if rain.law:
        factor, exponent = rain.law
        return f"{text} They are converted to one minute as {factor:g} R^{exponent:g}."
    if not rain.is_by_minute:
        return f"{text} They are not converted, and are lower than one-minute rates."
    return text


def slope(statistics: Statistics) -> str:
    """Return the sentence on how the fade slope is taken."""
    interval_s = statistics.definitions.slope_interval_s
    return (
        f"The slope is taken across {interval_s:g} s, after a moving average with its cut-off at "
        f"{statistics.definitions.slope_cutoff_hz:g} Hz."
    )


def sigma(statistics: Statistics) -> str:
    """Return the sentence on how sigma was taken, as far as the results' summary says."""
    said = statistics.results.summary.get("parameters") or {}
    windows, trend = "each window", "about a straight line"
    if isinstance(said.get("sigma_window_s"), int | float):
        windows = f"windows of {said['sigma_window_s']:g} s"
    if isinstance(said.get("sigma_filter_hz"), int | float):
        trend = f"after a high-pass at {said['sigma_filter_hz']:g} Hz"
    return f"Sigma is taken in {windows}, {trend}, with the receiver's noise."


def sky_noise(statistics: Statistics) -> str:
    """Return the sentences on how scintillation is taken out of the total."""
    return (
        f"Scintillation is taken out of the total by a low-pass at "
        f"{statistics.definitions.filter_hz or SKY_FILTER_HZ:g} Hz in rain, and by means of "
        f"{duration(SKY_MEAN_S)} in clear sky. {excluded(statistics)}"
    )
