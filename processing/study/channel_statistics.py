"""One channel's statistics beside its station's predictions, as pages and figures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from processing.atmosphere.ascents import compute_ascents, of_one_station
from processing.atmosphere.climate import Climate
from processing.errors import InputError
from processing.figures import Figure, Page
from processing.formats.meteo.gauge import Gauge
from processing.formats.soundings.sounding import Sounding
from processing.formats.text.values import is_number, to_number
from processing.prediction import StationPath
from processing.prediction.site import station_path
from processing.reporting.overview import overview
from processing.reporting.report import Report, report_of
from processing.reporting.series import WHOLE_S, series_figures
from processing.reporting.statistics import Comparisons, statistics_pages
from processing.statistics.campaign import Statistics
from processing.statistics.rain import ConcurrentRain
from processing.study.instruments import link_of
from processing.study.study import Study
from processing.workers import Workers

_OF_SOUNDINGS = ("tmr", "clear-air", "scintillation-vapour", "scintillation-liquid")


@dataclass(frozen=True)
class ChannelStatistics:
    """One channel's statistics, with all that they are compared with."""

    statistics: Statistics
    study: Study
    gauge: Gauge | None = None
    soundings: Sequence[Sounding] = ()

    @property
    def frequency_ghz(self) -> float | None:
        """The beacon's, if the logs gave it. An impossible one is kept, for a model to refuse."""
        said = self.statistics.results.source.get("frequency_ghz", "")
        return to_number(said) if is_number(said) else None

    @cached_property
    def path(self) -> StationPath | None:
        """None for somebody else's logs, unless the user has named the station."""
        if not (station := self.study.station) or station.is_assumed:
            return None
        path, own = (
            station_path(station),
            self.study.channel(self.statistics.results.source.get("channel", "")),
        )
        path = replace(
            path, tilt_deg=(path.tilt_deg + (own.turned_deg if own else 0) + 180) % 360 - 180
        )
        return path if (ghz := self.frequency_ghz) is None else replace(path, frequency_ghz=ghz)

    @property
    def fading_path(self) -> StationPath | None:
        """The path for predictions of attenuation, which do not hold for a loss of C/N."""
        return None if self.statistics.is_cn_loss else self.path

    @cached_property
    def rain(self) -> ConcurrentRain | None:
        """The gauge's readings while the beacon is valid; None if there are none."""
        return ConcurrentRain.of(self.gauge, self.statistics) if self.gauge else None

    @cached_property
    def pages(self) -> list[Page]:
        study, (start_s, end_s) = self.study, self.statistics.span_s
        comparisons = Comparisons(days=study.statistics.days, by=study.statistics.by)
        during = [each for each in self.soundings if start_s <= each.time_s <= end_s]
        if during and (link := link_of(study, self.frequency_ghz)):
            air = study.station.atmosphere if study.station and self.path else None
            climate = Climate.named(air.climate) if air and air.has_climate else None
            ascents = of_one_station(compute_ascents(during, link)[0])
            comparisons = replace(comparisons, ascents=ascents, link=link, climate=climate)
        return statistics_pages(self.statistics, self.path, self.gauge, comparisons)

    @property
    def simulated(self) -> bool:
        return self.statistics.results.source.get("simulated") == "yes"

    def figure(self, name: str) -> list[Figure]:
        """The panels of one of `FIGURES`, other than the series."""
        if panels := [each for page in self.pages for each in page.figures if each.name == name]:
            return panels
        lacks = [
            sentence.rstrip(".")
            for page in self.pages
            for sentence in page.text.split(". ")
            if sentence.startswith("There is no")
            and any(word in sentence for word in name.split("-")[1:] or [name])
        ]
        if name.startswith(_OF_SOUNDINGS):
            lacks.append("It needs `soundings`, with ascents from the time of the record")
        if name.endswith(("rain-rate", "weather")):
            lacks.append("It needs a rain gauge's file, with rain in it; give `gauge`")
        why = [*lacks, "It takes more time, or more fades"][0]
        has_total = self.statistics.whole.exceedances["total"].valid_s
        if name.startswith(("total", "sky")) and not has_total:
            why = "They were processed with no source of clear air"
            if self.statistics.is_cn_loss:
                why = "They are a loss of C/N; process the logs with `system_noise_k`"
        raise InputError(f"these results cannot give the figure {name}. {why}")

    def report(self, workers: Workers, made_by: str) -> Report:
        """That of a few days begins with their level."""
        statistics, pages = self.statistics, self.pages
        if statistics.span_s[1] - statistics.span_s[0] <= WHOLE_S:
            level = series_figures(
                statistics.results, statistics.span_s, workers, statistics.tally.step_s
            )
            pages = [pages[0], Page("Level and reference", figures=level), *pages[1:]]
        facts, read = self.study.station, self.gauge.understood if self.gauge else ()
        return report_of(
            statistics, pages, facts.site.name if facts and self.path else "", read, made_by
        )

    def overview(self, made_by: str) -> dict[str, str]:
        return overview(self.statistics, self.study.station, self.path, made_by)
