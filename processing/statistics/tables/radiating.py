"""The law of the mean radiating temperature, beside the published one, with its residuals."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from processing.atmosphere.ascents import Ascent, values
from processing.atmosphere.climate import Climate, linate_tmr_k
from processing.atmosphere.radiating import TmrLaw, fit_tmr_law
from processing.geometry.link import Link
from processing.series import Floats
from processing.statistics.comparison import correlation
from processing.tables import Column, Curve, Table

FITTED = "Fit"
_PUBLISHED = "Linate's law"
_SAME_GHZ = 0.5  # the published law is compared only this near to its own frequency


@dataclass(frozen=True, eq=False)
class Radiating:
    """The zenith mean radiating temperature of some ascents, against their water.

    Attributes:
        vapour_mm: V of each ascent.
        liquid_mm: L of each.
        tmr_k: Its mean radiating temperature.
        mean_tmr_k: The mean of those.
        mean_tb_k: The mean brightness temperature.
        law: Fitted to them; None if they are too few.
        models: That law and any published one, by name. Each gives Tmr from V and L.
    """

    vapour_mm: Floats
    liquid_mm: Floats
    tmr_k: Floats
    mean_tmr_k: float
    mean_tb_k: float
    law: TmrLaw | None
    models: Mapping[str, Callable[[Any, Any], Floats]]

    @classmethod
    def of(cls, ascents: Sequence[Ascent], link: Link, climate: Climate | None) -> Radiating:
        """Fit the law to some ascents at a link."""
        vapour_mm, liquid_mm = values(ascents, "vapour_mm"), values(ascents, "liquid_mm")
        tmr_k, tb_k = np.array([(each.zenith.tmr_k, each.zenith.tb_k) for each in ascents]).T
        law = fit_tmr_law(vapour_mm, liquid_mm, tmr_k)
        models: dict[str, Callable[[Any, Any], Floats]] = {}
        if law:
            models[FITTED] = law.tmr_k
            if climate and abs(link.frequency_ghz - climate.frequency_ghz) < _SAME_GHZ:
                models[_PUBLISHED] = linate_tmr_k
        return cls(vapour_mm, liquid_mm, tmr_k, tmr_k.mean(), tb_k.mean(), law, models)

    def against_vapour(self, name: str) -> dict[float, Curve]:
        """Return one of the `models` against V, at an L in mm of 0 and of the cloudiest class."""
        assert self.law
        vapour_mm = np.linspace(self.vapour_mm.min(), self.vapour_mm.max())
        liquids_mm = 0, round(self.law.classes[-1].mean_liquid_mm, 2)
        return {at: Curve(vapour_mm, self.models[name](vapour_mm, at)) for at in liquids_mm}

    def against_liquid(self, name: str) -> tuple[float, Curve]:
        """Return the median V in mm, and one of the `models` against L at that V."""
        liquid_mm, usual_mm = np.linspace(0, self.liquid_mm.max()), np.median(self.vapour_mm)
        tmr_k = self.models[name](np.full(len(liquid_mm), usual_mm), liquid_mm)
        return float(usual_mm), Curve(liquid_mm, tmr_k)

    def residuals_k(self, name: str) -> Floats:
        """Return each ascent's Tmr less one of the `models`."""
        return self.tmr_k - self.models[name](self.vapour_mm, self.liquid_mm)

    def residual_variance_k2(self) -> float:
        """Return the variance that the fitted law leaves."""
        return float(np.var(self.residuals_k(FITTED)))

    def law_table(self) -> Table:
        """Return the fit in each class of L."""
        assert self.law
        columns = [
            Column("l_from_mm", "L from", "mm"),
            Column("l_to_mm", "L to", "mm"),
            Column("ascents", "Ascents"),
            Column("slope_k_sqrt_mm", "Slope", "K/sqrt mm"),
            Column("offset_k", "Offset", "K"),
            Column("variance_k2", "Variance", "K2"),
            Column("mean_l_mm", "Mean L", "mm"),
            Column("offset_of_the_law_k", "Offset of the law", "K"),
        ]
        rows = []
        for fit, offset_k in zip(self.law.classes, self.law.offsets_k.tolist(), strict=True):
            fitted = fit.slope, fit.offset_k, fit.variance_k2
            rows.append((*fit.liquid_range_mm, fit.count, *fitted, fit.mean_liquid_mm, offset_k))
        return Table.of_rows("tmr-laws", "Tmr laws", columns, rows)

    def residual_table(self) -> Table:
        """Return the mean and the RMS of what each model leaves."""
        rows = []
        for name in self.models:
            residuals_k = self.residuals_k(name)
            rows.append((name, residuals_k.mean(), np.sqrt(np.mean(residuals_k**2))))
        columns = Column("law", "Law"), Column("mean_k", "Mean", "K"), Column("rms_k", "RMS", "K")
        return Table.of_rows("tmr-residuals", "Tmr residuals", columns, rows)

    def correlation_table(self) -> Table:
        """Return the correlations of Tmr, √V and L, beside those published for Linate."""
        root = np.sqrt(self.vapour_mm)
        rows = [
            ("Tmr and √V", correlation(self.tmr_k, root), 0.821),
            ("Tmr and L", correlation(self.tmr_k, self.liquid_mm), -0.047),
            ("√V and L", correlation(root, self.liquid_mm), 0.352),
        ]
        columns = [
            Column("between", "Between"),
            Column("correlation", "Correlation"),
            Column("published_for_linate", "Published for Linate"),
        ]
        return Table.of_rows("tmr-correlations", "Tmr correlations", columns, rows)
