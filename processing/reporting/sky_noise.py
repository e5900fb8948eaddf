"""The sky's noise temperature from the total attenuation, and the loss of G/T that follows."""

from __future__ import annotations

import numpy as np

from processing.beacon.carrier_to_noise import USUAL_TMR_K
from processing.figures import PERCENT_AXIS, TIME_AXIS, Figure, Line, Page, Table
from processing.prediction.noise import sky_noise_k
from processing.prediction.site import StationPath
from processing.reporting import definitions
from processing.reporting.exceedance import curve, curve_end
from processing.sampling.gaps import find_gaps
from processing.statistics.campaign import Statistics
from processing.statistics.percentiles import PERCENTS

_LABEL = "Sky noise temperature (K)"


def sky_noise_page(statistics: Statistics, station: StationPath | None, tmr_k: float) -> Page:
    total = statistics.whole.exceedances["sky"]
    found = {
        percent: statistics.exceeded_db(total, percent)
        for percent in statistics.definitions.percents(PERCENTS)
    }
    known = {percent: db for percent, db in found.items() if isinstance(db, float)}
    percents, total_db = np.array(list(known.items())).reshape(-1, 2).T
    sky_k, time_s = sky_noise_k(total_db, tmr_k), statistics.tally.peaks.time_s
    measured = curve(statistics, "Sky noise", total)
    rows = slice(max(0, int(np.sum(measured.y >= 100 - 1e-9)) - 1), None)
    series = Line(
        "Greatest in each minute",
        time_s,
        sky_noise_k(statistics.tally.total_db, tmr_k),
        gaps=find_gaps(time_s),
    )
    figures = [
        Figure(TIME_AXIS, _LABEL, [series], name="sky-noise-series"),
        Figure(
            _LABEL,
            PERCENT_AXIS,
            [Line("Sky noise", sky_noise_k(measured.x[rows], tmr_k), measured.y[rows])],
            log_y=True,
            name="sky-noise",
            note=curve_end(statistics, measured, total),
        ),
    ]
    columns = {"Time (%)": percents, "Total (dB)": total_db, "Sky noise (K)": sky_k.round(1)}
    text = (
        f"From the total without scintillation, with a mean radiating temperature of {tmr_k:.0f} K."
    )
    if tmr_k == USUAL_TMR_K:
        text += " That is P.618's usual value; soundings would give the site's own."
    median_db = statistics.exceeded_db(total, 50)
    if station and not np.isnan(station.clear_k) and isinstance(median_db, float):
        columns["Loss of G/T (dB)"] = (
            10 * np.log10(1 + (sky_k - sky_noise_k(median_db, tmr_k)) / station.clear_k)
        ).round(2)
        text += (
            " The loss of G/T comes on top of the fade. It is against the median sky, in which the "
            f"antenna's gain and G/T in the profile give the system {station.clear_k:g} K."
        )
    table = Table(
        "Sky noise exceeded", list(columns), np.column_stack(list(columns.values())).tolist()
    )
    of_time = definitions.percentages(statistics, total)
    stated = f"{of_time} Tmr is {tmr_k:.0f} K. {definitions.sky_noise(statistics)}"
    return Page("Sky noise", text, figures, [table]).stating(stated)
