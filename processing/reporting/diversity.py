"""What is gained by several sites: by switching among them, or by sharing power."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from processing.errors import InputError
from processing.figures import PERCENT_AXIS, Cell, Figure, Line, Page, Table
from processing.geometry.earth_station import SiteFacts
from processing.prediction import site_diversity
from processing.prediction.site import StationPath
from processing.reporting import definitions
from processing.reporting.cn_loss import page_of_cn
from processing.reporting.exceedance import PERCENTS, curve, curve_ends
from processing.series import Floats
from processing.statistics.campaign import Statistics
from processing.statistics.exceedance import LEVELS_DB, Exceedance
from processing.statistics.joint import Joint
from processing.utc import duration

_MODELLED_DB: Floats = np.geomspace(0.1, 100, 300)
_LEVELS_DB = (1, 2, 3, 5, 7, 10, 15, 20, 25, 30)
_EXCESS, _MODEL, _EMPIRICAL = "Excess attenuation (dB)", "P.618-14, 2.2.4.1", "P.618-14, 2.2.4.2"
_SHARED = (
    "The margin in use is 10 log10 of the mean over the sites of 10^(A/10). The gain is the fixed "
    "margin that keeps all sites up for the same time, less that. This definition is Fadewatch's "
    "own, and not the ITU's."
)


@dataclass(frozen=True, eq=False)
class Diversity:
    """Several sites over their common time. Gains are over the first."""

    sites: Mapping[str, Statistics]
    joint: Joint
    stations: list[tuple[SiteFacts, StationPath]]  # of those that are known

    @cached_property
    def common(self) -> Statistics:
        """For its rules on which percentages are known: those of the most limited site."""
        every = list(self.sites.values())
        ranges_db = [site.counting.stated_range_db for site in every]
        coarsest = replace(every[0].tally, step_s=max(site.tally.step_s for site in every))
        return replace(every[0], tally=coarsest).with_range(
            min(filter(None, ranges_db), default=None)
        )

    @cached_property
    def _sharing(self) -> Statistics:
        """One site at the end of a stated range gives at least this much less, shared."""
        if (range_db := self.common.counting.stated_range_db) is None:
            return self.common
        lower_db = round(10 * math.log10(len(self.sites)), 1)
        return self.common.with_range(range_db - lower_db)

    @property
    def range_db(self) -> float | None:
        """The smallest of the sites' dynamic ranges in their common time; None if none has one."""
        ranges_db = [self.common.range_db(site) for site in self.joint.sites]
        return min((db for db in ranges_db if db is not None), default=None)

    def _exceeded(self, exceedance: Exceedance, rules: Statistics | None = None) -> Floats:
        found = ((rules or self.common).exceeded_db(exceedance, p) for p in self.percents)
        return np.array([db if isinstance(db, float) else math.nan for db in found])

    @cached_property
    def percents(self) -> Floats:
        least = self.common.least_percent(self.joint.least)
        return np.array(
            [p for p in self.common.definitions.percents(PERCENTS) if p >= least], float
        )

    @cached_property
    def distance_km(self) -> float | None:
        """Of a pair whose sites are both known."""
        if not len(self.sites) == len(self.stations) == 2:
            return None
        return self.stations[0][0].observer.distance_km(self.stations[1][0].observer)

    @cached_property
    def _predicted(self) -> tuple[Floats, Floats] | str:
        """The percentages at `_MODELLED_DB` of the first site and of both; or why not."""
        if self.distance_km is None:
            return "P.618-14 predicts only a pair, and needs the station of each in its study."
        try:
            (_, first), (_, second) = self.stations
            return site_diversity.outage_percent(_MODELLED_DB, first, second, self.distance_km)
        except InputError as error:
            return f"A prediction is missing: {error}."

    @cached_property
    def gain(self) -> dict[str, Floats]:
        """By percentage. NaN where an attenuation is beyond the dynamic range."""
        single_db = self._exceeded(self.joint.sites[0], self._own(0))
        joint_db = self._exceeded(self.joint.least)
        columns = {"percent": self.percents, "single_db": single_db, "joint_db": joint_db}
        columns["gain_db"] = single_db - joint_db
        if not isinstance(self._predicted, str):
            alone_db, both_db = (
                np.interp(
                    -np.log(self.percents), -np.log(own + 1e-300), _MODELLED_DB, np.nan, np.nan
                )
                for own in self._predicted
            )
            columns["predicted_single_db"] = alone_db
            columns["predicted_gain_db"] = alone_db - both_db
        if self.distance_km is not None and self.distance_km < site_diversity.NEAR_KM:
            (first, path), (second, _) = self.stations
            north, east = np.subtract(second.site.place, first.site.place)[:2]
            east = ((east + 180) % 360 - 180) * math.cos(math.radians(path.latitude_deg))
            off_deg = (
                math.degrees(math.atan2(east, north)) - first.look_angles().azimuth_deg
            ) % 180
            columns["empirical_gain_db"] = site_diversity.diversity_gain_db(
                single_db, path, self.distance_km, min(off_deg, 180 - off_deg)
            )
        return {name: own if name == "percent" else own.round(2) for name, own in columns.items()}

    def _own(self, site: int) -> Statistics:
        range_db = list(self.sites.values())[site].counting.stated_range_db
        return self.common.with_range(range_db)

    @cached_property
    def improvement(self) -> dict[str, Floats]:
        """By attenuation, as far as the joint time is long enough."""
        top_db = math.inf if self.range_db is None else self.range_db
        levels_db = np.array(
            [db for db in self.common.definitions.thresholds_db or _LEVELS_DB if db <= top_db],
            float,
        )
        single, joint = (
            np.interp(levels_db, LEVELS_DB, self.common.percent(own))
            for own in (self.joint.sites[0], self.joint.least)
        )
        known = joint >= self.common.least_percent(self.joint.least)
        columns = {"attenuation_db": levels_db, "single_percent": single, "joint_percent": joint}
        columns["improvement"] = (single / np.where(known, joint, np.nan)).round(2)
        if not isinstance(self._predicted, str):
            ratio = self._predicted[0] / (self._predicted[1] + 1e-300)
            columns["predicted_improvement"] = np.interp(levels_db, _MODELLED_DB, ratio).round(2)
        return {name: own[single > 0] for name, own in columns.items()}

    @cached_property
    def shared_power(self) -> dict[str, Floats]:
        fixed_db, used_db = (
            self._exceeded(self.joint.greatest),
            self._exceeded(self.joint.shared, self._sharing),
        )
        margins = {"fixed_margin_db": fixed_db, "shared_margin_db": used_db}
        return {"percent": self.percents, **margins, "gain_db": (fixed_db - used_db).round(2)}

    @cached_property
    def pages(self) -> list[Page]:
        joint, first = self.joint, next(iter(self.sites))
        stated = (
            f"Over the {duration(joint.least.valid_s)} in which all sites are valid. "
            f"{definitions.exceedance(self.common, joint.least)}"
        )
        against = f"The joint attenuation is the least at each moment. The single site is {first}."
        against += " The models are P.618-14's." * (self.distance_km is not None)
        gain, improvement = self.gain, self.improvement
        gains = _lines(gain, "single_db", {"gain_db": "Measured", "empirical_gain_db": _EMPIRICAL})
        if "predicted_gain_db" in gain:
            gains += _lines(gain, "predicted_single_db", {"predicted_gain_db": _MODEL})
        ratios = _lines(
            improvement,
            "attenuation_db",
            {"improvement": "Measured", "predicted_improvement": _MODEL},
        )
        margins = [
            curve(self.common, "Fixed margin", joint.greatest),
            curve(self._sharing, "Shared power", joint.shared),
        ]
        pages = [
            self._distributions().stating(against),
            Page(
                "Diversity gain",
                figures=[
                    Figure(
                        "Attenuation at one site (dB)",
                        "Diversity gain (dB)",
                        gains,
                        name="diversity-gain",
                    )
                ],
                tables=[_table("Diversity gain", gain)],
            ).stating(against),
            Page(
                "Diversity improvement",
                figures=[
                    Figure(
                        _EXCESS,
                        "Improvement factor",
                        ratios,
                        log_y=True,
                        name="diversity-improvement",
                    )
                ],
                tables=[_table("Diversity improvement", improvement)],
            ).stating(against),
            Page(
                "Shared power",
                figures=[
                    Figure(
                        "Margin (dB)",
                        PERCENT_AXIS,
                        margins,
                        log_y=True,
                        name="diversity-shared-power",
                        note=curve_ends(self.common),
                    )
                ],
                tables=[_table("Gain from shared power", self.shared_power)],
            ).stating(_SHARED),
        ]
        pages = [page.stating(stated) for page in pages]
        return [page_of_cn(page) for page in pages] if self.common.is_cn_loss else pages

    def _distributions(self) -> Page:
        each = dict(zip(self.sites, self.joint.sites, strict=True))
        lines = [curve(self._own(at), name, each[name], at) for at, name in enumerate(each)]
        lines.append(curve(self.common, "Joint", self.joint.least, len(each)))
        notes = (
            [f"The sites are {self.distance_km:.1f} km apart."]
            if self.distance_km is not None
            else []
        )
        if isinstance(self._predicted, str):
            notes.append(self._predicted)
        else:
            drawn = (both := self._predicted[1]) >= PERCENTS[-1]
            lines.append(Line(_MODEL, _MODELLED_DB[drawn], both[drawn], "dashed", len(each)))
        if (
            len(
                ghz := {own.results.source.get("frequency_ghz") for own in self.sites.values()}
                - {None}
            )
            > 1
        ):
            notes.append(
                f"The frequencies differ, and stay so: {', '.join(sorted(map(str, ghz)))} GHz."
            )
        rows = [
            [
                p,
                *(self._own(at).exceeded_db(own, p) for at, own in enumerate(self.joint.sites)),
                self.common.exceeded_db(self.joint.least, p),
            ]
            for p in self.percents.tolist()
        ]
        table = Table(
            "Attenuation exceeded at the sites",
            ["Time (%)", *(f"{n} (dB)" for n in [*each, "Joint"])],
            rows,
        )
        figure = Figure(
            _EXCESS, PERCENT_AXIS, lines, log_y=True, name="diversity", note=curve_ends(self.common)
        )
        return Page("Sites", " ".join(notes), [figure], [table])


_HEADINGS = {
    "percent": "Time (%)",
    "single_db": "Single (dB)",
    "joint_db": "Joint (dB)",
    "gain_db": "Gain (dB)",
    "predicted_single_db": "Predicted single (dB)",
    "predicted_gain_db": "Gain by 2.2.4.1 (dB)",
    "empirical_gain_db": "Gain by 2.2.4.2 (dB)",
    "attenuation_db": "Attenuation (dB)",
    "single_percent": "Single (%)",
    "joint_percent": "Joint (%)",
    "improvement": "Improvement",
    "predicted_improvement": "By 2.2.4.1",
    "fixed_margin_db": "Fixed margin (dB)",
    "shared_margin_db": "Shared margin (dB)",
}


def _table(title: str, columns: Mapping[str, Floats]) -> Table:
    rows: list[list[Cell]] = np.transpose(list(columns.values())).tolist()
    return Table(title, [_HEADINGS[name] for name in columns], rows)


def _lines(columns: Mapping[str, Floats], x: str, names: Mapping[str, str]) -> list[Line]:
    lines = []
    for key in (key for key in names if key in columns):
        known = ~np.isnan(columns[x] + columns[key])
        line = Line(names[key], columns[x][known], columns[key][known], "dashed")
        lines.append(replace(line, style="points") if line.name == "Measured" else line)
    return lines
