"""A campaign's statistics as plots and tables, for the console, the terminal and the report."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from processing.atmosphere.ascents import RAIN, Ascent, values
from processing.atmosphere.climate import Climate
from processing.beacon.carrier_to_noise import USUAL_TMR_K
from processing.events import EventKind
from processing.figures import TIME_AXIS, Cell, Figure, Line, Page, Table
from processing.formats.logbook import MAINTENANCE
from processing.formats.meteo.gauge import Gauge
from processing.geometry.link import Link
from processing.prediction.site import StationPath
from processing.reporting import definitions
from processing.reporting.air_parts import parts_page
from processing.reporting.cn_loss import EXPLANATION, page_of_cn
from processing.reporting.conditioned import conditioned_page
from processing.reporting.durations import duration_page, duration_tables_page, normalised_page
from processing.reporting.exceedance import exceedance_pages
from processing.reporting.radiating import tmr_pages
from processing.reporting.rain_rate import rain_rate_page
from processing.reporting.scintillation import (
    scintillation_page,
    spectrum_page,
    two_days_page,
    water_page,
)
from processing.reporting.sky_noise import sky_noise_page
from processing.reporting.slopes import slope_pages
from processing.sampling.gaps import find_gaps
from processing.series import Flag
from processing.statistics.campaign import Period, Statistics
from processing.statistics.classes import WITH_GAUGE
from processing.statistics.conditioned import KINDS, season_of
from processing.statistics.exceedance import Exceedance
from processing.statistics.rain import ConcurrentRain, RainLeftOut
from processing.utc import DAY_S, duration, readable

EVENTS = "Events"
FIGURES = {
    "series": "the level with its reference, and the excess under them",
    "event": "one event, by default the deepest: every beacon's excess, and the rain rate",
    "availability": "the valid share of each month",
    "peaks": "the greatest excess in each minute",
    "events": "the same, with the gauge's rain rate under it",
    "exceedance": "the distribution of the excess, with the prediction",
    "by-month": "the same for each month; of over twelve, for each calendar month",
    "by-year": "the same for each year",
    "worst-month": "the same for the worst month",
    "total-exceedance": "the distribution of the total attenuation",
    "total-by-month": "the same for each month",
    "total-by-year": "the same for each year",
    "total-worst-month": "the same for the worst month",
    "by-hours": "the distribution of the excess in each quarter of the day",
    "by-season": "the same in each season",
    "by-weather": "the same in each kind of weather, with --gauge or --weather",
    "rain-rate": "the distribution of the rain rate beside P.837, with --gauge",
    "attenuation-rain-rate": "the excess against it, at equal probability",
    "fade-duration": "how many fades last how long",
    "fade-probability": "P: the share of the fades that last longer",
    "fade-time": "F: the share of the time in fades that lies in longer ones",
    "fade-interval": "the times between fades",
    "fade-slope": "the distribution of the fade slope",
    "fade-slope-density": "the density of the signed slope",
    "fade-slope-deviation": "its deviation against attenuation, with the fitted s",
    "scintillation-spectrum": "the spectrum of clear sky, with its fit",
    "scintillation": "the distribution of sigma in clear sky",
    "scintillation-depth": "the distribution of scintillation's fade depth",
    **{f"scintillation-by-{kind}": f"that of sigma, by {kind}" for kind in KINDS},
    "two-days": "sigma against the mean excess, on the two --days",
    "sky-noise": "the distribution of the sky's noise temperature",
    "sky-noise-series": "the same against time",
    "scintillation-vapour": "sigma against V. This and the next six need --soundings",
    "scintillation-liquid": "sigma against L",
    "clear-air": "oxygen, vapour, cloud and their sum against time",
    "clear-air-monthly": "the same, month after month",
    "tmr": "the mean radiating temperature against V, with its law",
    "tmr-liquid": "the same against L",
    "tmr-residuals": "what the law leaves",
    "channels": "the distribution of each beacon's excess, with its prediction",
    "scaling": "the instantaneous ratio of two beacons' attenuation",
    "scaling-equiprobable": "their ratio at equal probability",
    "hysteresis": "one beacon against the other, through a fade",
    "xpd": "XPD against the co-polar attenuation",
    "xpd-distribution": "the distribution of XPD",
    "xpd-series": "XPD against time",
    "diversity": "each site's distribution and the joint one. This and the next need --compare",
    "diversity-gain": "the gain against the first site's attenuation",
    "diversity-improvement": "the improvement against the attenuation",
    "diversity-shared-power": "the fixed margin for all sites, and that in use if they share power",
}


@dataclass(frozen=True, eq=False)
class Comparisons:
    """What the statistics are compared with, and by which classes."""

    ascents: Sequence[Ascent] = ()  # one station's during the record, in order, at `link`
    link: Link | None = None
    climate: Climate | None = None
    days: Sequence[date] = ()  # the two whose scintillation is compared
    by: str | None = None  # a conditioning that is wanted even if the record has one class of it


def statistics_pages(
    statistics: Statistics,
    station: StationPath | None = None,
    gauge: Gauge | None = None,
    comparisons: Comparisons | None = None,
) -> list[Page]:
    comparisons = comparisons or Comparisons()
    seasons = set(map(season_of, statistics.months))
    kinds = dict.fromkeys(
        kind
        for kind in (
            *statistics.counting.conditions,
            "season" if len(seasons) > 1 else "",
            comparisons.by,
        )
        if kind in KINDS
    )
    rain = ConcurrentRain.of(gauge, statistics) if gauge else None
    # The models of fades are of attenuation. Those of the rain and of scintillation still hold.
    fading = None if statistics.is_cn_loss else station
    excluded = definitions.excluded(statistics)
    sigma = f"{definitions.sigma(statistics)} {excluded}"
    pages = [
        _availability(statistics, rain).stating(excluded),
        *exceedance_pages(statistics, fading, rain),
        *(conditioned_page(statistics, kind) for kind in kinds),
        *([rain_rate_page(statistics, rain, station)] if gauge else []),
        *_stating(
            definitions.fades(statistics),
            [
                duration_page(statistics, fading),
                normalised_page(statistics, fading),
                duration_tables_page(statistics),
            ],
        ),
        *_stating(f"{definitions.slope(statistics)} {excluded}", slope_pages(statistics, fading)),
        scintillation_page(statistics, station).stating(sigma),
        spectrum_page(statistics.tally.spectrum).stating(excluded),
        two_days_page(statistics, comparisons.days).stating(sigma),
    ]
    dry = [each for each in comparisons.ascents if RAIN not in each.flags]
    pages = _worded(statistics, pages)
    if dry and comparisons.link:
        pages += [
            water_page(statistics, dry).stating(sigma),
            *_stating(
                f"From {len(dry)} ascents without rain, at {comparisons.link}.",
                [parts_page(dry), *tmr_pages(dry, comparisons.link, comparisons.climate)],
            ),
        ]
    if len(statistics.tally.total_db):
        tmr_k = float(values(dry, "tmr_k").mean()) if dry else USUAL_TMR_K
        pages.append(sky_noise_page(statistics, station, tmr_k))
    events = _events(statistics, gauge, rain).stating(f"Peaks are not filtered. {excluded}")
    if statistics.is_cn_loss:
        pages[0] = replace(pages[0], text=f"{EXPLANATION} {pages[0].text}")
    return [
        *(page for page in pages if page.text or page.figures or page.tables),
        *_worded(statistics, [events]),
    ]


def _worded(statistics: Statistics, pages: list[Page]) -> list[Page]:
    return [page_of_cn(page) for page in pages] if statistics.is_cn_loss else pages


def _stating(text: str, pages: Iterable[Page]) -> list[Page]:
    return [page.stating(text) for page in pages]


def _availability(statistics: Statistics, rain: ConcurrentRain | None) -> Page:
    whole, seconds, (start_s, end_s) = statistics.whole, statistics.tally.seconds, statistics.span_s
    notes = [
        f"From {readable(start_s)[:-3]} to {readable(end_s)[:-3]} UTC, "
        f"{whole.availability_percent:.2f} % of the time is valid."
    ]
    told = {
        "unlocked": "Lock was lost in fades for {}, which exceeds every level up to its bound.",
        "floor": "The level lay in the receiver's floor for {}, which counts up to its bound.",
        "outage": "Outages of {} are left out.",
        "snow": "Snow of {} is counted."
        if statistics.counting.with_snow
        else "Snow of {} is left out.",
        "left out": "In all, {} of invalid or excluded time is left out.",
        "extrapolated": "For {} the reference is extrapolated or in doubt.",
    }
    notes += [text.format(duration(seconds[name])) for name, text in told.items() if seconds[name]]
    if rain and rain.fallen_mm:
        notes.append(
            f"Of the gauge's {rain.fallen_mm:.1f} mm, {rain.in_outages_percent:.1f} % fell while "
            "the beacon was missing."
        )
    if statistics.counting.left_out.days:
        notes.append(_rain_left_out(statistics, rain))
    notes += [
        f"From {readable(e.start_s)[:-3]} UTC, {duration(e.end_s - e.start_s)} of {e.note}."
        for e in statistics.results.events
        if e.kind is EventKind.INVALID
        and e.note.startswith(MAINTENANCE)
        and e.overlaps(start_s, end_s)
    ]
    summary = statistics.results.summary
    if summary.get("method") == "none" and not summary.get("clear_air_details"):
        is_total = (summary.get("parameters") or {}).get("quantity") == "total"
        notes += ["No clear air is named, so the excess is the total as given."] * is_total
    if statistics.dynamic_range_db is not None:
        notes.append(f"The curve ends at the dynamic range of {statistics.dynamic_range_db:g} dB.")
    edges = np.arange(
        np.datetime64(statistics.months[0].name),
        np.datetime64(statistics.months[-1].name) + np.timedelta64(2, "M"),
    )
    edges_s, counted = (
        edges.astype("M8[s]").astype(np.float64),
        {m.name: m for m in statistics.months},
    )
    none = {"excess": Exceedance()}
    months = [
        counted.get(str(month)) or Period(str(month), length_s, none, np.nan)
        for month, length_s in zip(edges, np.diff(edges_s).tolist(), strict=False)
    ]
    periods = [
        *months,
        *(statistics.years if statistics.years[1:] else []),
        *([whole] if statistics.months[1:] else []),
    ]
    rows = [
        (
            p.name,
            round(p.calendar_s / DAY_S, 2),
            round(p.valid_s / DAY_S, 2),
            round(p.availability_percent, 2),
        )
        for p in periods
    ]
    table = Table("Availability", ("Period", "Days", "Valid days", "Availability (%)"), rows)
    percent = np.array([month.availability_percent for month in months])
    bars = Line("Availability", (edges_s[1:] + edges_s[:-1]) / 2, percent, "bars")
    limits = (edges_s[0], edges_s[-1]), (0, 100)
    figures = [
        _history(statistics, "peaks"),
        Figure(
            TIME_AXIS,
            "Availability (%)",
            [bars],
            x_limits=limits[0],
            y_limits=limits[1],
            name="availability",
            definitions="The valid share of each month's time within the record.",
        ),
    ]
    return Page("Availability", " ".join(notes), figures, [table])


def _rain_left_out(statistics: Statistics, rain: ConcurrentRain | None) -> str:
    removed = RainLeftOut.of(statistics, rain)
    text = (
        f"The {len(statistics.counting.left_out.days)} days in doubt took {removed.events} events of rain "
        f"with them, which are {removed.event_percent:.0f} % of the time in events"
    )
    if removed.deepest_db is not None:
        text += f" and up to {removed.deepest_db:.1f} dB deep"
    if removed.gauge_percent is not None:
        text += f", and {removed.gauge_percent:.0f} % of the gauge's rain"
    return f"{text}. So the curve is too low, and no prediction is scored against it."


def _history(statistics: Statistics, name: str) -> Figure:
    time_s, peaks_db = statistics.tally.peaks.time_s, statistics.tally.peaks.values
    line = Line("Greatest in each minute", time_s, peaks_db, gaps=find_gaps(time_s))
    return Figure(TIME_AXIS, "Excess (dB)", [line], name=name)


def _events(statistics: Statistics, gauge: Gauge | None, rain: ConcurrentRain | None) -> Page:
    rows: list[list[Cell]] = []
    for event in statistics.events:
        peaks = statistics.tally.peaks.between(event.start_s - 30, event.end_s + 30)
        bounds = {"lock lost": Flag.ALARM, "in the floor": Flag.FLOOR}
        note = "; ".join(
            [
                *(n for n, flag in bounds.items() if peaks.has(flag).any()),
                *filter(None, [event.note]),
            ]
        )
        peak = None if event.peak_db is None else round(event.peak_db, 1)
        rate = gauge.heaviest_mm_h(event.start_s, event.end_s) if gauge else None
        gauged_mm_h = [rate and round(rate, 1)] if gauge else []
        when = readable(event.start_s)[:-3], round((event.end_s - event.start_s) / 60)
        rows.append([*when, str(event.kind), peak, *gauged_mm_h, str(event.origin), note])
    gauged = ["Gauge (mm/h)"] if gauge else []
    columns = ["Start (UTC)", "Minutes", "Kind", "Peak (dB)", *gauged, "Origin", "Note"]
    count = "1 event" if len(rows) == 1 else f"{len(rows)} events"
    text = f"{count} of rain or snow."
    text += " Where lock was lost or the floor was met, the peak is a lower bound."
    figures = [_history(statistics, "events")]
    if gauge:
        own = (gauge.time_s >= statistics.span_s[0]) & (gauge.time_s <= statistics.span_s[1])
        if own.any():
            line = Line("Gauge", gauge.time_s[own], gauge.rate_mm_h[own], colour=2)
            figures.append(Figure(TIME_AXIS, "Rain rate (mm/h)", [line], name="events"))
    if rain:
        text += (
            f" The gauge's R0.01 is {rain.rate_exceeded_mm_h(0.01):.1f} mm/h, from "
            f"{duration(round(rain.valid_s))} of readings {duration(rain.step_s)} apart."
        )
        if not statistics.whole.exceedances[WITH_GAUGE].is_average_year:
            text += " That is not of an average year."
        if not rain.is_by_minute:
            text += " The models expect one-minute rates, which are higher, so it predicts nothing."
    return Page(EVENTS, text, figures, [Table(EVENTS, columns, rows)] if rows else [])
