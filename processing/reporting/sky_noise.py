"""The sky's noise temperature from the total attenuation, and the loss of G/T that follows."""

from __future__ import annotations

from processing.beacon.carrier_to_noise import USUAL_TMR_K
from processing.figures import TIME_AXIS, Figure, Line, Page
from processing.reporting import definitions
from processing.reporting.exceedance import percent_figure, whole_of
from processing.reporting.parts import curve_end
from processing.sampling.gaps import find_gaps
from processing.statistics.channel import ChannelStatistics
from processing.statistics.tables import sky_noise as tables

_NOISE_AXIS = "Sky noise temperature (K)"


def _stated(channel: ChannelStatistics) -> str:
    statistics = channel.statistics
    of_time = definitions.percentages(statistics, statistics.whole.exceedances["sky"])
    return f"{of_time} Tmr is {tables.tmr_k(channel):.0f} K. {definitions.sky_noise(statistics)}"


def noise_series(channel: ChannelStatistics) -> list[Figure]:
    """Draw the noise temperature against time."""
    whole_of(channel.statistics, "total")
    series = tables.noise_series(channel)
    line = Line("Greatest in each minute", *series, gaps=find_gaps(series.x))
    return [Figure(TIME_AXIS, _NOISE_AXIS, [line], definitions=_stated(channel))]


def noise_distribution(channel: ChannelStatistics) -> list[Figure]:
    """Draw the distribution of the noise temperature."""
    statistics = channel.statistics
    whole_of(statistics, "total")
    lines = [Line("Sky noise", *tables.noise_curve(channel))]
    note = curve_end(statistics, statistics.whole.exceedances["sky"])
    return [percent_figure(_NOISE_AXIS, lines, note, _stated(channel))]


def sky_noise_page(channel: ChannelStatistics) -> Page:
    """Return both figures and their table, for a channel that has a total attenuation."""
    tmr_k, table = tables.tmr_k(channel), tables.noise_table(channel)
    text = (
        f"From the total without scintillation, with a mean radiating temperature of {tmr_k:.0f} K."
    )
    if tmr_k == USUAL_TMR_K:
        text += " That is P.618's usual value; soundings would give the site's own."
    if channel.path and "loss_of_g_t_db" in table:
        text += (
            " The loss of G/T comes on top of the fade. It is against the median sky, in which the "
            f"antenna's gain and G/T in the profile give the system {channel.path.clear_k:g} K."
        )
    figures = [*noise_series(channel), *noise_distribution(channel)]
    return Page("Sky noise", text, figures, [table.stating(_stated(channel))], key="sky-noise")
