"""The sky's noise temperature from the total attenuation, and the loss of G/T that follows."""

from __future__ import annotations

import numpy as np

from processing.atmosphere.ascents import values
from processing.beacon.carrier_to_noise import USUAL_TMR_K
from processing.prediction.noise import sky_noise_k
from processing.statistics.channel import ChannelStatistics
from processing.statistics.percentiles import PERCENTS
from processing.statistics.tables.exceedance import PERCENT, measured_curve
from processing.tables import Column, Curve, Table, Values


def tmr_k(channel: ChannelStatistics) -> float:
    """Return the mean radiating temperature of the dry ascents, or else P.618's usual one."""
    ascents = channel.dry_ascents
    return float(values(ascents, "tmr_k").mean()) if ascents else USUAL_TMR_K


def noise_series(channel: ChannelStatistics) -> Curve:
    """Return the greatest noise temperature of each minute in K, against Unix seconds."""
    tally = channel.statistics.tally
    return Curve(tally.peaks.time_s, sky_noise_k(tally.total_db, tmr_k(channel)))


def noise_curve(channel: ChannelStatistics) -> Curve:
    """Return the percentage of the time above each noise temperature in K."""
    statistics = channel.statistics
    total_db, percent = measured_curve(statistics, statistics.whole.exceedances["sky"])
    first = max(0, int(np.sum(percent >= 100 - 1e-9)) - 1)  # the last that is always exceeded
    return Curve(sky_noise_k(total_db[first:], tmr_k(channel)), percent[first:])


def noise_table(channel: ChannelStatistics) -> Table:
    """Return the noise temperature exceeded, and the loss of G/T against the median sky."""
    statistics, path, radiating_k = channel.statistics, channel.path, tmr_k(channel)
    sky = statistics.whole.exceedances["sky"]
    percents = np.array(statistics.definitions.percents(PERCENTS), np.float64)
    total_db = statistics.known_db(sky, percents)
    percents, total_db = percents[~np.isnan(total_db)], total_db[~np.isnan(total_db)]
    sky_k = sky_noise_k(total_db, radiating_k)
    columns: dict[Column, Values] = {
        PERCENT: percents,
        Column("total_db", "Total", "dB"): total_db,
        Column("sky_noise_k", "Sky noise", "K", 1): sky_k,
    }
    median_db = statistics.exceeded_db(sky, 50)
    if path and not np.isnan(path.clear_k) and isinstance(median_db, float):
        warmer_k = sky_k - sky_noise_k(median_db, radiating_k)
        loss = Column("loss_of_g_t_db", "Loss of G/T", "dB", 2)
        columns[loss] = 10 * np.log10(1 + warmer_k / path.clear_k)
    return Table("sky-noise-exceeded", "Sky noise exceeded", columns)
