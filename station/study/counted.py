"""A campaign's statistics beside its station's predictions: the same in a tab and a command."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from processing.figures import Cell, Figure, Page
from processing.formats.meteo.gauge import Gauge
from processing.formats.text.numbers import is_number, to_number
from processing.prediction import StationPath
from processing.reporting.report import report_html
from processing.reporting.statistics import statistics_pages
from processing.statistics import Statistics
from station.settings.profile import Profile
from station.study.prediction import station_path


@dataclass(frozen=True)
class ReportRequest:
    html: Callable[[Callable[[Figure], str]], str]  # given a way to draw a figure
    simulated: bool
    out: Path


@dataclass(frozen=True)
class Counted:
    statistics: Statistics
    profile: Profile
    is_named: bool  # whether the user has said that the logs are this station's
    gauge: Gauge | None

    @cached_property
    def path(self) -> StationPath | None:
        """None for somebody else's logs, unless the user has named the station."""
        source = self.statistics.results.source
        if not self.is_named and source.get("station") != self.profile.site.name:
            return None
        path, own_ghz = station_path(self.profile), source.get("frequency_ghz", "")
        return replace(path, frequency_ghz=to_number(own_ghz)) if is_number(own_ghz) else path

    @cached_property
    def pages(self) -> list[Page]:
        return statistics_pages(self.statistics, self.path, self.gauge)

    def report(self, out: Path) -> ReportRequest:
        station = _describe(self.profile, self.path) if self.path else {}
        simulated = self.statistics.results.source.get("simulated") == "yes"
        html = partial(report_html, self.statistics, self.pages, station)
        return ReportRequest(html, simulated, out)


def _describe(profile: Profile, path: StationPath) -> dict[str, Cell]:
    site = profile.site
    return {
        "Station": site.name,
        "Frequency (GHz)": f"{path.frequency_ghz:g}",
        "Site": f"{site.latitude_deg:.3f}° N, {site.longitude_deg:.3f}° E, {site.altitude_m:g} m",
        "Elevation and polarisation tilt": f"{path.elevation_deg:g}°, {path.tilt_deg:g}°",
        "Antenna": f"{path.diameter_m:g} m, efficiency {path.efficiency:g}",
        "R0.01 (mm/h)": path.rate_001_mm_h,
        "Rain height (km)": path.rain_height_km,
        "Nwet": path.nwet,
    }
