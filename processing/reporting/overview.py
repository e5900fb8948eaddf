"""The report's first page: what the methods section of a paper needs."""

from __future__ import annotations

from collections.abc import Mapping

from processing.figures import Page, Table
from processing.geometry.earth_station import SiteFacts
from processing.prediction.site import StationPath
from processing.reporting import definitions
from processing.reporting.cn_loss import EXPLANATION
from processing.statistics.campaign import Statistics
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
_MOST_DAYS = 12
_UNKNOWN = "The logs do not say, and no station was named."


def overview(
    statistics: Statistics, facts: SiteFacts | None, path: StationPath | None, study: str
) -> dict[str, str]:
    """Of one channel. `facts` and `path` are its station's, if that is known."""
    summary, source, seconds = (
        statistics.results.summary,
        statistics.results.source,
        statistics.tally.seconds,
    )
    (start_s, end_s), whole, range_db = (
        statistics.span_s,
        statistics.whole,
        statistics.dynamic_range_db,
    )
    ghz = source.get("frequency_ghz")
    rows = {
        "Site": source.get("station") or _UNKNOWN,
        "Link": ", ".join(filter(None, [source.get("satellite"), ghz and f"{ghz} GHz"]))
        or _UNKNOWN,
    }
    if facts and path:
        site, satellite = facts.site, facts.satellite
        rows = {
            "Site": f"{site.name}, {site.latitude_deg:.3f}° N, {site.longitude_deg:.3f}° E, "
            f"{site.altitude_m:g} m",
            "Link": f"{satellite.name} at {satellite.longitude_deg:g}° E, "
            f"{path.frequency_ghz:g} GHz, elevation {path.elevation_deg:g}°, "
            f"polarisation tilt {path.tilt_deg:g}°",
            "Antenna": f"{path.diameter_m:g} m, efficiency {path.efficiency:g}",
        }
    lost = {"Outages in clear sky": seconds["outage"], "Invalid or left out": seconds["left out"]}
    lost["No samples"] = whole.calendar_s - whole.valid_s - sum(lost.values())
    limits = [
        name
        for name, key in {"loss of lock": "unlocked", "the noise floor": "floor"}.items()
        if seconds[key]
    ]
    days = ", ".join(map(str, statistics.counting.left_out.days[:_MOST_DAYS])) + "…" * bool(
        statistics.counting.left_out.days[_MOST_DAYS:]
    )
    rows |= {
        "Period": f"{readable(start_s)[:-3]} to {readable(end_s)[:-3]} UTC",
        "Percentages": definitions.percentages(statistics, whole.exceedances["excess"]),
        "Availability": f"{whole.availability_percent:.2f} % of {duration(end_s - start_s)}",
        "Events": f"{len(statistics.events)} of rain or snow",
        "Dynamic range": "No fade lost the lock or met the noise floor."
        if range_db is None
        else f"{range_db:g} dB" + "".join(f"; fades met {name}" for name in limits),
        "Reference": METHODS.get(str(summary.get("method")), "Not known."),
        "Clear air": str(summary.get("clear_air") or "None, so there is no total attenuation."),
        "Exceedance and fades": definitions.low_pass(statistics),
        "Fade slope": definitions.slope(statistics),
        "Scintillation": definitions.sigma(statistics),
        "Excluded": " ".join(
            [
                *(f"{name}: {duration(own_s)}." for name, own_s in lost.items() if own_s >= 1),
                definitions.excluded(statistics),
                *[f"Those are {days}."] * bool(days),
            ]
        ),
        "Editions": "Statistics by ITU-R P.311, with the worst month by P.581-2."
        + " Predictions by P.618-14, P.838-3, P.841 and P.1623-1." * bool(path)
        + (f" Climate from the maps of {path.maps.editions}." if path and path.maps else ""),
    }
    if statistics.is_cn_loss:
        rows["Clear air"] = "None, since it cannot be added to a loss of C/N."
        rows["Quantity"] = EXPLANATION
    elif system_noise_k := (summary.get("parameters") or {}).get("system_noise_k"):
        rows["Quantity"] = f"Attenuation, from C/N and a system noise of {system_noise_k} K."
    if path:
        climate = {
            "R0.01 {:g} mm/h": path.rate_001_mm_h,
            "rain height {:g} km": path.rain_height_km,
            "Nwet {:g}": path.nwet,
        }
        rows["Climate"] = (
            ", ".join(text.format(own) for text, own in climate.items() if own > 0) or "Not known."
        )
    return rows | {"Software": f"Fadewatch {VERSION}, study {study}"}


def overview_page(channels: Mapping[str, Mapping[str, str]]) -> Page:
    """What the channels agree in is said once."""
    rows = []
    for key in next(iter(channels.values())):
        said = {name: own.get(key, "") for name, own in channels.items()}
        is_agreed = len(set(said.values())) == 1
        rows += [(key if is_agreed else f"{key}, {n}", text) for n, text in said.items()][
            : 1 if is_agreed else None
        ]
    plain = [[cell.encode(errors="replace").decode() for cell in row] for row in rows]
    return Page("Methods", tables=[Table("", ("", ""), plain)])
