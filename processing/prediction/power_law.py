"""Rain's specific attenuation, `γ = k Rᵅ`: ITU-R P.838-3."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import within
from processing.series import Floats

# Tables 1 to 4: a, b and c of each Gaussian term, then the slope and the constant.
_FITS = {
    "kH": (
        (-5.33980, -0.35351, -0.23789, -0.94158),
        (-0.10008, 1.26970, 0.86036, 0.64552),
        (1.13098, 0.45400, 0.15354, 0.16817),
        (-0.18961, 0.71147),
    ),
    "kV": (
        (-3.80595, -3.44965, -0.39902, 0.50167),
        (0.56934, -0.22911, 0.73042, 1.07319),
        (0.81061, 0.51059, 0.11899, 0.27195),
        (-0.16398, 0.63297),
    ),
    "aH": (
        (-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
        (1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
        (-0.55187, 0.19822, 0.13164, 1.47828, 3.43990),
        (0.67849, -1.95537),
    ),
    "aV": (
        (-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
        (2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
        (-0.76284, 0.54039, 0.26809, 0.116226, 0.116479),
        (-0.053739, 0.83433),
    ),
}


def _fitted(name: str, x: Floats) -> Floats:
    a, b, c, line = map(np.array, _FITS[name])
    return np.asarray(np.exp(-(((x[..., None] - b) / c) ** 2)) @ a + line[0] * x + line[1])


def rain_coefficients(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    tilt_deg: ArrayLike,
    *,
    extrapolate: bool = False,
) -> tuple[Floats, Floats]:
    """k and α, from 1 to 1000 GHz. The tilt is 0° for horizontal, and 45° for circular."""
    x = np.log10(within("frequency", frequency_ghz, 1, 1000, "GHz", extrapolate))
    elevation = np.radians(within("elevation", elevation_deg, 0, 90, "°"))
    lean = np.cos(elevation) ** 2 * np.cos(2 * np.radians(within("tilt", tilt_deg, -180, 180, "°")))
    flat, upright = 10 ** _fitted("kH", x) * (1 + lean) / 2, 10 ** _fitted("kV", x) * (1 - lean) / 2
    k = flat + upright  # equation 4
    return k, (flat * _fitted("aH", x) + upright * _fitted("aV", x)) / k  # equation 5


def rain_db_per_km(rate_mm_h: ArrayLike, k: ArrayLike, alpha: ArrayLike) -> Floats:
    return np.multiply(k, np.power(within("rain rate", rate_mm_h, 0, 1000, "mm/h"), alpha))


def rain_rate_mm_h(
    fade_db: ArrayLike, length_km: ArrayLike, k: ArrayLike, alpha: ArrayLike
) -> Floats:
    """The uniform rain that gives that fade over that length."""
    per_km = within("fade", fade_db, 0, 1000, "dB") / within("length", length_km, 0.001, 1000, "km")
    return np.power(np.divide(per_km, k), np.reciprocal(np.asarray(alpha, np.float64)))
