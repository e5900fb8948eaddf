"""What is gained by several sites: by switching among them, or by sharing power."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from processing.errors import InputError
from processing.geometry.earth_station import SiteFacts
from processing.prediction import site_diversity
from processing.prediction.site import StationPath
from processing.series import Floats
from processing.statistics.campaign import Statistics
from processing.statistics.exceedance import LEVELS_DB
from processing.statistics.joint import Joint
from processing.statistics.tables.exceedance import PERCENT, RAIN_PERCENTS
from processing.tables import Column, Curve, Table, Values, as_key

_MODELLED_DB: Floats = np.geomspace(0.1, 100, 300)
_LEVELS_DB = (1, 2, 3, 5, 7, 10, 15, 20, 25, 30)
_NOT_ZERO = 1e-300  # keeps a logarithm or a ratio finite where the model gives no outage


@dataclass(frozen=True, eq=False)
class Diversity:
    """Several sites over their common time. Gains are over the first.

    Attributes:
        sites: Each one's statistics, by its label.
        joint: Their distributions over that time.
        stations: Of those sites that have one.
    """

    sites: Mapping[str, Statistics]
    joint: Joint
    stations: Sequence[tuple[SiteFacts, StationPath]]

    @cached_property
    def common(self) -> Statistics:
        """Statistics whose rules on which percentages are known are the most limited site's."""
        every = list(self.sites.values())
        ranges_db = [site.counting.stated_range_db for site in every]
        coarsest = replace(every[0].tally, step_s=max(site.tally.step_s for site in every))
        least_range_db = min(filter(None, ranges_db), default=None)
        return replace(every[0], tally=coarsest).with_range(least_range_db)

    @cached_property
    def each_alone(self) -> list[Statistics]:
        """The same rules with each site's own stated range."""
        every = self.sites.values()
        return [self.common.with_range(site.counting.stated_range_db) for site in every]

    @cached_property
    def sharing(self) -> Statistics:
        """The same rules for shared power, in which one site at the range's end counts for less."""
        range_db = self.common.counting.stated_range_db
        if range_db is None:
            return self.common
        return self.common.with_range(range_db - round(10 * math.log10(len(self.sites)), 1))

    @property
    def range_db(self) -> float | None:
        """The smallest of the sites' dynamic ranges in their common time; None if none has one."""
        ranges_db = [self.common.range_db(site) for site in self.joint.sites]
        return min((db for db in ranges_db if db is not None), default=None)

    @cached_property
    def distance_km(self) -> float | None:
        """How far apart the sites are; None unless they are two, and both are known."""
        if not len(self.sites) == len(self.stations) == 2:
            return None
        return self.stations[0][0].observer.distance_km(self.stations[1][0].observer)

    @cached_property
    def predicted(self) -> tuple[Floats, Floats] | str:
        """P.618-14's percentages of the first site and of both; or why there are none."""
        if self.distance_km is None:
            return "P.618-14 predicts only a pair, and needs the station of each in its study."
        try:
            (_, first), (_, second) = self.stations
            return site_diversity.outage_percent(_MODELLED_DB, first, second, self.distance_km)
        except InputError as error:
            return f"A prediction is missing: {error}."

    def predicted_joint(self) -> Curve | None:
        """Return the percentage for which both sites exceed each level in dB, by P.618-14."""
        if isinstance(self.predicted, str):
            return None
        percent = self.predicted[1]
        is_drawn = percent >= RAIN_PERCENTS[-1]
        return Curve(_MODELLED_DB[is_drawn], percent[is_drawn])

    def sites_table(self) -> Table:
        """Return the attenuation exceeded at each site, and at all of them at once."""
        percents = self._percents.tolist()
        columns: dict[Column, Values] = {PERCENT: percents}
        rules = [*self.each_alone, self.common]
        exceedances = [*self.joint.sites, self.joint.least]
        for name, own_rules, each in zip([*self.sites, "Joint"], rules, exceedances, strict=True):
            column = Column(as_key(f"{name}_db"), name, "dB")
            columns[column] = [own_rules.exceeded_db(each, percent) for percent in percents]
        title = "Attenuation exceeded at the sites"
        return Table("attenuation-exceeded-at-the-sites", title, columns)

    def gain_table(self) -> Table:
        """Return the gain at each percentage; NaN where a level is beyond the dynamic range."""
        single_db = self.each_alone[0].known_db(self.joint.sites[0], self._percents)
        joint_db = self.common.known_db(self.joint.least, self._percents)
        columns = {
            Column("single_db", "Single", "dB"): single_db,
            Column("joint_db", "Joint", "dB"): joint_db,
            Column("gain_db", "Gain", "dB"): single_db - joint_db,
        }
        if not isinstance(self.predicted, str):
            alone_db, both_db = map(self._modelled_db, self.predicted)
            gain = Column("gain_by_2_2_4_1_db", "Gain by 2.2.4.1", "dB", None, "predicted_gain_db")
            columns[Column("predicted_single_db", "Predicted single", "dB")] = alone_db
            columns[gain] = alone_db - both_db
        if self.distance_km is not None and self.distance_km < site_diversity.NEAR_KM:
            gain = Column("gain_by_2_2_4_2_db", "Gain by 2.2.4.2", "dB", None, "empirical_gain_db")
            columns[gain] = site_diversity.diversity_gain_db(
                single_db, self.stations[0][1], self.distance_km, self._baseline_deg()
            )
        rounded = {column: each_db.round(2) for column, each_db in columns.items()}
        return Table("diversity-gain", "Diversity gain", {PERCENT: self._percents, **rounded})

    def improvement_table(self) -> Table:
        """Return the improvement at each level, as far as the joint time is long enough."""
        levels_db = np.array(self.common.definitions.thresholds_db or _LEVELS_DB, np.float64)
        if self.range_db is not None:
            levels_db = levels_db[levels_db <= self.range_db]
        single = np.interp(levels_db, LEVELS_DB, self.common.percent(self.joint.sites[0]))
        joint = np.interp(levels_db, LEVELS_DB, self.common.percent(self.joint.least))
        known = np.where(joint >= self.common.least_percent(self.joint.least), joint, np.nan)
        columns = {
            Column("attenuation_db", "Attenuation", "dB"): levels_db,
            Column("single_percent", "Single", "%"): single,
            Column("joint_percent", "Joint", "%"): joint,
            Column("improvement", "Improvement"): (single / known).round(2),
        }
        if not isinstance(self.predicted, str):
            ratio = self.predicted[0] / (self.predicted[1] + _NOT_ZERO)
            column = Column("by_2_2_4_1", "By 2.2.4.1", json_key="predicted_improvement")
            columns[column] = np.interp(levels_db, _MODELLED_DB, ratio).round(2)
        reached = {column: values[single > 0] for column, values in columns.items()}
        return Table("diversity-improvement", "Diversity improvement", reached)

    def shared_power_table(self) -> Table:
        """Return the fixed margin that keeps all sites up, and that in use if they share power."""
        fixed_db = self.common.known_db(self.joint.greatest, self._percents)
        used_db = self.sharing.known_db(self.joint.shared, self._percents)
        columns: dict[Column, Values] = {
            PERCENT: self._percents,
            Column("fixed_margin_db", "Fixed margin", "dB"): fixed_db,
            Column("shared_margin_db", "Shared margin", "dB"): used_db,
            Column("gain_db", "Gain", "dB"): (fixed_db - used_db).round(2),
        }
        return Table("gain-from-shared-power", "Gain from shared power", columns)

    @cached_property
    def _percents(self) -> Floats:
        percents = np.array(self.common.definitions.percents(RAIN_PERCENTS), np.float64)
        return percents[percents >= self.common.least_percent(self.joint.least)]

    def _modelled_db(self, modelled_percent: Floats) -> Floats:
        """Return the attenuation at the tables' percentages, by one of the model's curves."""
        rarity = -np.log(modelled_percent + _NOT_ZERO)
        return np.interp(-np.log(self._percents), rarity, _MODELLED_DB, np.nan, np.nan)

    def _baseline_deg(self) -> float:
        """Return the angle between the baseline and the first site's path, from 0 to 90°."""
        (first, path), (second, _) = self.stations
        north_deg, east_deg = np.subtract(second.site.place, first.site.place)[:2]
        east_deg = ((east_deg + 180) % 360 - 180) * math.cos(math.radians(path.latitude_deg))
        bearing_deg = math.degrees(math.atan2(east_deg, north_deg))
        angle_deg = (bearing_deg - first.look_angles().azimuth_deg) % 180
        return min(angle_deg, 180 - angle_deg)
