"""Search what is taken for clear sky for what does not belong: a shallow fade, or a repointing.

Both are generalised least squares. For a shape h, with Q the inverse covariance and y the level,
the size is h'Qy / h'Qh and its variance 1 / h'Qh.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from processing.beacon.automatic.clear_sky import ClearSky, step_shapes
from processing.series import Floats

_DIP_BINS = (1, 3, 6, 10, 16, 24, 36, 48)


def find_dips(sky: ClearSky, least_db: float, least_sigmas: float) -> list[tuple[float, float]]:
    """The spans of bell-shaped dips, from a quarter of an hour to half a day long, surest first."""
    time_s, bin_s = sky.means.time_s, sky.means.bin_s
    slot = (time_s // bin_s - time_s[0] // bin_s).astype(np.int64)
    row_at = np.full(slot[-1] + 1 + 2 * _DIP_BINS[-1], -1)
    row_at[slot + _DIP_BINS[-1]] = np.arange(len(slot))
    zero_s = (time_s[0] // bin_s - _DIP_BINS[-1]) * bin_s
    dips = []
    for width in (w for w in _DIP_BINS if w * bin_s <= 43200):
        firsts = np.arange(0, len(row_at) - width, max(1, width // 5))
        rows = row_at[firsts[:, None] + np.arange(width)]
        shape = np.sin(np.pi * (np.arange(width) + 0.5) / width) ** 2 * (rows >= 0)
        seen = shape.max(axis=1) > 0.3
        firsts, rows, shape = firsts[seen], rows[seen], shape[seen]
        upper = sky.precision[rows[:, :, None], rows[:, None, :]]
        weight = 2 * np.einsum("ni,nij,nj->n", shape, upper, shape)
        weight -= np.einsum("ni,nii->n", shape**2, upper)
        depth_db = -(shape * sky.weights[rows]).sum(axis=1) / weight
        sigmas = depth_db * np.sqrt(weight)
        is_top = sigmas == scipy.ndimage.maximum_filter1d(sigmas, 9)
        found = is_top & (depth_db >= least_db) & (sigmas >= least_sigmas)
        for first, sigma in zip(firsts[found], sigmas[found], strict=True):
            dips.append((-sigma, zero_s + first * bin_s, zero_s + (first + width) * bin_s))
    return [(start_s, end_s) for _, start_s, end_s in sorted(dips)]


@dataclass(frozen=True, eq=False)
class Changes:
    """The likeliest repointing between each mean and the one before it."""

    evidence: Floats  # the logarithm of its Bayes factor
    sizes: Floats  # of each of `step_shapes`


def weigh_changes(sky: ClearSky) -> Changes:
    shapes, upper = step_shapes(sky.means.time_s, sky.variances), sky.precision

    def from_each_on(terms: Floats) -> Floats:
        return np.cumsum(terms[::-1], axis=0)[::-1]

    later = upper @ shapes - np.diag(upper)[:, None] * shapes / 2
    half = from_each_on(shapes[:, :, None] * later[:, None, :])
    weight = half + half.transpose(0, 2, 1) + np.eye(shapes.shape[1])
    pull = from_each_on(shapes * sky.weights[:, None])
    sizes = np.linalg.solve(weight, pull[:, :, None])[:, :, 0].astype(np.float64)
    return Changes(((pull * sizes).sum(axis=1) - np.linalg.slogdet(weight)[1]) / 2, sizes)
