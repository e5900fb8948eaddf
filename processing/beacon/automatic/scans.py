"""Search what is taken for clear sky for what does not belong: a shallow fade, or a repointing.

Both are generalised least squares. For a shape h, with Q the inverse covariance and y the level,
the size is h'Qy / h'Qh and its variance 1 / h'Qh.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from processing.beacon.automatic.clear_sky import ClearSky, step_basis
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
        shape = np.where(rows >= 0, np.sin(np.pi * (np.arange(width) + 0.5) / width) ** 2, 0)
        seen = shape.max(axis=1) > 0.3
        firsts, rows, shape = firsts[seen], rows[seen], shape[seen]
        upper = sky.precision[rows[:, :, None], rows[:, None, :]]
        information = 2 * np.einsum("ni,nij,nj->n", shape, upper, shape)
        information -= np.einsum("ni,nii->n", shape**2, upper)
        depth_db = -(shape * sky.alpha[rows]).sum(axis=1) / information
        z_scores = depth_db * np.sqrt(information)
        is_peak = z_scores == scipy.ndimage.maximum_filter1d(z_scores, 9)
        found = is_peak & (depth_db >= least_db) & (z_scores >= least_sigmas)
        for first, z in zip(firsts[found], z_scores[found], strict=True):
            dips.append((-z, zero_s + first * bin_s, zero_s + (first + width) * bin_s))
    return [(start_s, end_s) for _, start_s, end_s in sorted(dips)]


@dataclass(frozen=True, eq=False)
class Changes:
    """The likeliest repointing between each mean and the one before it."""

    log_bayes_factor: Floats
    coefficients: Floats  # of each of `step_basis`


def weigh_changes(sky: ClearSky) -> Changes:
    basis, upper = step_basis(sky.means.time_s, sky.variances), sky.precision

    def tail_sums(terms: Floats) -> Floats:
        return np.cumsum(terms[::-1], axis=0)[::-1]

    later = upper @ basis - np.diag(upper)[:, None] * basis / 2
    half = tail_sums(basis[:, :, None] * later[:, None, :])
    information = half + half.transpose(0, 2, 1) + np.eye(basis.shape[1])
    score = tail_sums(basis * sky.alpha[:, None])
    coefficients = np.linalg.solve(information, score[:, :, None])[:, :, 0].astype(np.float64)
    log_bayes_factor = ((score * coefficients).sum(axis=1) - np.linalg.slogdet(information)[1]) / 2
    return Changes(log_bayes_factor, coefficients)
