"""The mean radiating temperature as one law: `Tmr = θ1(L)·√V + θ0(L)`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.series import Floats

_MOST_CLOUDY_CLASSES, _FEWEST_IN_CLASS, _USUAL_IN_CLASS = 10, 5, 15
_CLOUDLESS_MM = 0.001


@dataclass(frozen=True)
class TmrClass:
    """`Tmr = slope × √V + offset` in one class of liquid."""

    liquid_range_mm: tuple[float, float]
    mean_liquid_mm: float
    count: int
    slope: float
    offset_k: float
    variance_k2: float  # of the residuals


@dataclass(frozen=True, eq=False)
class TmrLaw:
    """θ1 is linear in L. θ0 is interpolated between the classes' mean L, and held beyond them."""

    classes: list[TmrClass]
    slope_at_0: float
    slope_per_mm: float
    offsets_k: Floats  # refitted in each class, given the linear θ1

    def tmr_k(self, vapour_mm: Floats, liquid_mm: Floats | float) -> Floats:
        knots_mm = [each.mean_liquid_mm for each in self.classes]
        slope = self.slope_at_0 + self.slope_per_mm * np.minimum(liquid_mm, knots_mm[-1])
        return np.asarray(
            slope * np.sqrt(vapour_mm) + np.interp(liquid_mm, knots_mm, self.offsets_k)
        )


def fit_tmr_law(vapour_mm: Floats, liquid_mm: Floats, tmr_k: Floats) -> TmrLaw | None:
    """From L = 0 and ten classes of equal count, or fewer. None if no class can be fitted."""
    order, root = np.argsort(liquid_mm), np.sqrt(vapour_mm)
    cloudless, cloudy = np.split(order, [int(np.sum(liquid_mm < _CLOUDLESS_MM))])
    count = min(max(len(cloudy) // _USUAL_IN_CLASS, 1), _MOST_CLOUDY_CLASSES)
    every = cloudless, *np.array_split(cloudy, count)
    if not (
        kept := [own for own in every if len(own) >= _FEWEST_IN_CLASS and np.ptp(root[own]) > 0.05]
    ):
        return None
    classes = [_fit_class(root[own], liquid_mm[own], tmr_k[own]) for own in kept]
    means_mm, slopes, counts = np.array([(c.mean_liquid_mm, c.slope, c.count) for c in classes]).T
    per_mm, at_0 = (
        np.polyfit(means_mm, slopes, 1, w=np.sqrt(counts))
        if kept[1:] and np.ptp(means_mm)
        else (0, slopes[0])
    )
    left_k = tmr_k - (at_0 + per_mm * np.minimum(liquid_mm, means_mm[-1])) * root
    return TmrLaw(
        classes, float(at_0), float(per_mm), np.array([left_k[own].mean() for own in kept])
    )


def _fit_class(root: Floats, liquid_mm: Floats, tmr_k: Floats) -> TmrClass:
    slope, offset_k = np.polyfit(root, tmr_k, 1).tolist()
    variance = float(np.sum((tmr_k - slope * root - offset_k) ** 2)) / (len(root) - 2)
    range_mm = float(liquid_mm.min()), float(liquid_mm.max())
    return TmrClass(range_mm, float(liquid_mm.mean()), len(root), slope, offset_k, variance)
