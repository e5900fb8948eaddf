"""The report's first page: what the methods section of a paper needs."""

from __future__ import annotations

import re
from collections.abc import Mapping

from processing.figures import Page
from processing.prediction.site import StationPath
from processing.reporting import definitions
from processing.reporting.cn_loss import EXPLANATION
from processing.statistics.campaign import Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.tables.record import unsampled_s
from processing.statistics.tables.slopes import most_step_s
from processing.tables import NAME_AND_VALUE, Table
from processing.utc import duration, readable
from resources import VERSION

METHODS = {
    "auto": "The clear-sky reference is a Gaussian process fitted to the clear samples "
    "around each event and on the neighbouring days.",
    "ruler": "The reference is the level with each event bridged by a straight line, and "
    "then smoothed.",
    "template": "The reference is a Fourier template of a clear day.",
    "radiometer": "The baseline is the level plus the radiometer's attenuation, bridged "
    "across events.",
    "none": "The attenuation was given already calibrated, and no reference was fitted.",
}
_MOST_DAYS = 12  # in doubt, that are listed
_TOO_SLOW = "None, since the samples are too far apart."
_UNKNOWN = "The logs do not say, and no station was named."


def overview_page(channels: Mapping[str, ChannelStatistics], study: str) -> Page:
    """Return the methods of all beacons. What they agree in is said once.

    Args:
        channels: By name.
        study: The fingerprint of the study.
    """
    overviews = {name: _overview(channel, study) for name, channel in channels.items()}
    rows = []
    for subject in next(iter(overviews.values())):
        said = {name: overview.get(subject, "") for name, overview in overviews.items()}
        if len(set(said.values())) == 1:
            rows.append((subject, next(iter(said.values()))))
        else:
            rows += [(f"{subject}, {name}", text) for name, text in said.items()]
    plain = [[cell.encode(errors="replace").decode() for cell in row] for row in rows]
    return Page(
        "Methods", tables=[Table.of_rows("methods", "", NAME_AND_VALUE, plain)], key="methods"
    )


def _overview(channel: ChannelStatistics, study: str) -> dict[str, str]:
    statistics, path = channel.statistics, channel.path
    summary, whole = statistics.results.summary, statistics.whole
    start, end = (readable(time_s)[:-3] for time_s in statistics.span_s)
    rows = _station(channel) | {
        "Period": f"{start} to {end} UTC",
        "Percentages": definitions.percentages(statistics, whole.exceedances["excess"]),
        "Years": "; ".join(year.label for year in statistics.years),
        "Availability": f"{whole.availability_percent:.2f} % of {duration(whole.calendar_s)}",
        "Events": f"{len(statistics.events)} of rain or snow",
        "Dynamic range": _dynamic_range(statistics),
        "Reference": METHODS.get(str(summary.get("method")), "Not known."),
        "Clear air": str(summary.get("clear_air") or "None, so there is no total attenuation."),
        "Exceedance and fades": definitions.low_pass(statistics),
        "Fade slope": definitions.slope(statistics),
        "Scintillation": definitions.sigma(statistics),
        "Excluded": _excluded(statistics),
        "Editions": _editions(channel),
    }
    if statistics.tally.step_s > most_step_s(statistics):
        rows["Fade slope"] = _TOO_SLOW
    if not len(statistics.tally.windows.time_s):
        rows["Scintillation"] = _TOO_SLOW
    system_noise_k = (summary.get("parameters") or {}).get("system_noise_k")
    if statistics.is_cn_loss:
        rows["Clear air"] = "None, since it cannot be added to a loss of C/N."
        rows["Quantity"] = EXPLANATION
    elif system_noise_k:
        rows["Quantity"] = f"Attenuation, from C/N and a system noise of {system_noise_k} K."
    if path:
        rows["Climate"] = _climate(path)
    return rows | {"Software": f"Fadewatch {VERSION}, study {study}"}


def _station(channel: ChannelStatistics) -> dict[str, str]:
    source, path = channel.statistics.results.source, channel.path
    if not (channel.station and path):
        ghz = source.get("frequency_ghz")
        link = ", ".join(filter(None, [source.get("satellite"), ghz and f"{ghz} GHz"]))
        return {"Site": source.get("station") or _UNKNOWN, "Link": link or _UNKNOWN}
    site, satellite = channel.station.site, channel.station.satellite
    return {
        "Site": f"{site.name}, {site.latitude_deg:.3f}° N, {site.longitude_deg:.3f}° E, "
        f"{site.altitude_m:g} m",
        "Link": f"{satellite.name} at {satellite.longitude_deg:g}° E, "
        f"{path.frequency_ghz:g} GHz, elevation {path.elevation_deg:g}°, "
        f"polarisation tilt {path.tilt_deg:g}°",
        "Antenna": f"{path.diameter_m:g} m, efficiency {path.efficiency:g}",
    }


def _dynamic_range(statistics: Statistics) -> str:
    if statistics.dynamic_range_db is None:
        return "No fade lost the lock or met the noise floor."
    text = f"{statistics.dynamic_range_db:g} dB"
    if statistics.tally.seconds["unlocked"]:
        text += "; fades met loss of lock"
    if statistics.tally.seconds["floor"]:
        text += "; fades met the noise floor"
    return text


def _excluded(statistics: Statistics) -> str:
    lost_s = {
        "Outages in clear sky": statistics.tally.seconds["outage"],
        "Invalid or left out": statistics.tally.seconds["left out"],
        "No samples": unsampled_s(statistics),
    }
    sentences = [f"{why}: {duration(time_s)}." for why, time_s in lost_s.items() if time_s >= 1]
    sentences.append(definitions.excluded(statistics))
    days = statistics.counting.left_out.days
    if days:
        more = "…" if len(days) > _MOST_DAYS else ""
        sentences.append(f"Those are {', '.join(map(str, days[:_MOST_DAYS]))}{more}.")
    return " ".join(sentences)


def _editions(channel: ChannelStatistics) -> str:
    text, path = "Statistics by ITU-R P.311, with the worst month by P.581-2.", channel.path
    clear_air = str(channel.statistics.results.summary.get("clear_air"))
    if re.search("soundings|radiometer|channel|GNSS|reference profile", clear_air):
        text += " The gases of the measured clear air are by P.676-13, Annex 1."
    if path:
        text += " Predictions by P.618-14, P.838-3, P.841, P.1623-1 and P.678-3."
    if path and path.maps:
        text += " The predicted total has its gases by P.676-12, Annex 2, and its cloud by P.840-8."
        text += f" Climate from the maps of {path.maps.editions}."
    return text


def _climate(path: StationPath) -> str:
    climate = {
        "R0.01 {:g} mm/h": path.rate_001_mm_h,
        "rain height {:g} km": path.rain_height_km,
        "Nwet {:g}": path.nwet,
    }
    known = [text.format(value) for text, value in climate.items() if value > 0]
    return ", ".join(known) or "Not known."
