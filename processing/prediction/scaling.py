"""The spread of the frequency scaling of rain attenuation: ITU-R P.618-14, section 2.2.1.3.1."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from processing.series import Floats


def lognormal_fit(attenuation_db: Floats, share_of_rain: Floats) -> tuple[float, float]:
    """The mean and deviation of ln A, from the share of rainy time that exceeds each."""
    deviates = [-NormalDist().inv_cdf(share) for share in share_of_rain]
    sigma, mu = np.polyfit(deviates, np.log(attenuation_db), 1)
    return float(mu), float(sigma)


def conditional_log_attenuation(
    lower_db: Floats,
    ratio_of_frequencies: float,
    lower: tuple[float, float],
    upper: tuple[float, float],
) -> tuple[Floats, float]:
    """The mean and deviation of ln A2 given A1, from the `lognormal_fit` of each.

    The two are taken to be jointly lognormal, with a correlation of √(1 − ξ²).
    """
    (mu_1, sigma_1), (mu_2, sigma_2) = lower, upper
    xi = min(0.19 * (ratio_of_frequencies - 1) ** 0.57, 1.0)
    mean = mu_2 + sigma_2 / sigma_1 * np.sqrt(1 - xi**2) * (np.log(lower_db) - mu_1)
    return mean, sigma_2 * xi
