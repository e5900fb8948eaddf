"""The definitions behind a statistic, in the sentences that its table and caption carry."""

from __future__ import annotations

from processing.figures import spell
from processing.sampling.smoothing import low_pass_window_s
from processing.statistics.campaign import Statistics
from processing.statistics.tally import SKY_FILTER_HZ, SKY_MEAN_S


def sampling(statistics: Statistics) -> str:
    step_s = statistics.step_s
    return f"every {step_s:.3g} s" if step_s > 1.005 else f"at {1 / step_s:.3g} Hz"


def low_pass(statistics: Statistics) -> str:
    """Of exceedance and fade duration."""
    if not (cutoff_hz := statistics.definitions.filter_hz):
        return f"Sampled {sampling(statistics)}, and not filtered."
    window_s = low_pass_window_s(cutoff_hz)
    text = (
        f"Sampled {sampling(statistics)}, and low-passed at {cutoff_hz:g} Hz by a cos² window of "
        f"{spell(round(window_s, 1))} s"
    )
    return text + (", too short to change them." if window_s <= 2 * statistics.step_s else ".")


def excluded(statistics: Statistics) -> str:
    days = len(statistics.left_out.days)
    doubts = "counted" if statistics.definitions.with_doubtful else f"left out ({days})"
    snow = "counted" if statistics.with_snow else "left out"
    return f"Snow is {snow}, and days in doubt are {doubts}."


def exceedance(statistics: Statistics) -> str:
    return f"Percentages are of the valid time. {low_pass(statistics)} {excluded(statistics)}"


def fades(statistics: Statistics) -> str:
    warning = " So the number of fades depends on the sample rate."
    has_filter = low_pass_window_s(statistics.definitions.filter_hz or 1e9) > 2 * statistics.step_s
    return f"{low_pass(statistics)}{'' if has_filter else warning} {excluded(statistics)}"


def slope(statistics: Statistics) -> str:
    own = statistics.definitions
    return (
        f"The slope is taken across {own.slope_interval_s:g} s, after a moving average with its "
        f"cut-off at {own.slope_cutoff_hz:g} Hz."
    )


def sigma(statistics: Statistics) -> str:
    """As the results' summary has it."""
    said = statistics.results.summary.get("parameters") or {}
    window_s, cutoff_hz = said.get("sigma_window_s"), said.get("sigma_filter_hz")
    windows = f"windows of {window_s:g} s" if isinstance(window_s, int | float) else "each window"
    is_filtered = isinstance(cutoff_hz, int | float)
    trend = f"after a high-pass at {cutoff_hz:g} Hz" if is_filtered else "about a straight line"
    return f"Sigma is taken in {windows}, {trend}, with the receiver's noise."


def sky_noise(statistics: Statistics) -> str:
    return (
        f"Scintillation is taken out of the total by a low-pass at "
        f"{statistics.definitions.filter_hz or SKY_FILTER_HZ:g} Hz in rain, and by means of "
        f"{SKY_MEAN_S / 60:g} min in clear sky. {excluded(statistics)}"
    )
