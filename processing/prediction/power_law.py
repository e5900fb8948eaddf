"""Rain's specific attenuation, `γ = k Rᵅ`: ITU-R P.838-3."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import within
from processing.series import Floats


def _regression(
    log_f: Floats, *, a: ArrayLike, b: ArrayLike, c: ArrayLike, line: tuple[float, float]
) -> Floats:
    """The form of equations 2 and 3: Gaussian terms, plus a line's slope and constant."""
    gaussians = np.exp(-(((log_f[..., None] - np.array(b)) / np.array(c)) ** 2))
    return np.asarray(gaussians @ np.array(a) + line[0] * log_f + line[1])


# Tables 1 to 4.
_log_k_h = partial(
    _regression,
    a=(-5.33980, -0.35351, -0.23789, -0.94158),
    b=(-0.10008, 1.26970, 0.86036, 0.64552),
    c=(1.13098, 0.45400, 0.15354, 0.16817),
    line=(-0.18961, 0.71147),
)
_log_k_v = partial(
    _regression,
    a=(-3.80595, -3.44965, -0.39902, 0.50167),
    b=(0.56934, -0.22911, 0.73042, 1.07319),
    c=(0.81061, 0.51059, 0.11899, 0.27195),
    line=(-0.16398, 0.63297),
)
_alpha_h = partial(
    _regression,
    a=(-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
    b=(1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
    c=(-0.55187, 0.19822, 0.13164, 1.47828, 3.43990),
    line=(0.67849, -1.95537),
)
_alpha_v = partial(
    _regression,
    a=(-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
    b=(2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
    c=(-0.76284, 0.54039, 0.26809, 0.116226, 0.116479),
    line=(-0.053739, 0.83433),
)


def rain_coefficients(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    tilt_deg: ArrayLike,
    *,
    extrapolate: bool = False,
) -> tuple[Floats, Floats]:
    """k and α of rain's power law, by ITU-R P.838-3, equations 2 to 5. Arguments broadcast.

    Args:
        frequency_ghz: From 1 to 1000.
        elevation_deg: Of the path, from 0 to 90.
        tilt_deg: Of the polarisation from horizontal, from −180 to 180; 45 for circular.
        extrapolate: Lift the limits on the frequency.
    """
    log_f = np.log10(within("frequency", frequency_ghz, 1, 1000, "GHz", extrapolate))
    theta = np.radians(within("elevation", elevation_deg, 0, 90, "°"))
    tau = np.radians(within("tilt", tilt_deg, -180, 180, "°"))
    tilt_term = np.cos(theta) ** 2 * np.cos(2 * tau)
    k_h, k_v = 10 ** _log_k_h(log_f), 10 ** _log_k_v(log_f)
    part_h, part_v = k_h * (1 + tilt_term) / 2, k_v * (1 - tilt_term) / 2
    k = part_h + part_v  # equation 4
    return k, (part_h * _alpha_h(log_f) + part_v * _alpha_v(log_f)) / k  # equation 5


def rain_db_per_km(rate_mm_h: ArrayLike, k: ArrayLike, alpha: ArrayLike) -> Floats:
    """Specific attenuation of rain in dB/km, `k Rᵅ`: ITU-R P.838-3, equation 1.

    Args:
        rate_mm_h: Rain rate R, from 0 to 1000.
        k: The coefficient, from `rain_coefficients` or your own.
        alpha: The exponent that goes with it.
    """
    return np.multiply(k, np.power(within("rain rate", rate_mm_h, 0, 1000, "mm/h"), alpha))


def rain_rate_mm_h(
    fade_db: ArrayLike, length_km: ArrayLike, k: ArrayLike, alpha: ArrayLike
) -> Floats:
    """The uniform rain rate in mm/h that gives a fade: ITU-R P.838-3, equation 1, inverted.

    Args:
        fade_db: Rain attenuation, from 0 to 1000.
        length_km: Of the path in rain, from 0.001 to 1000.
        k: The coefficient, from `rain_coefficients` or your own.
        alpha: The exponent that goes with it.
    """
    gamma_r = within("fade", fade_db, 0, 1000, "dB") / within(
        "length", length_km, 0.001, 1000, "km"
    )
    return np.power(np.divide(gamma_r, k), np.reciprocal(np.asarray(alpha, np.float64)))
