"""The rain climatic zones of ITU-R P.837-1."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import InputError, within
from processing.series import Floats

PERCENTS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1)
ZONES = {
    "A": (22, 14, 8, 5, 2, 0.8, 0.1),  # at 1 % the table says "under 0.1"
    "B": (32, 21, 12, 6, 3, 2, 0.5),
    "C": (42, 26, 15, 9, 5, 2.8, 0.7),
    "D": (42, 29, 19, 13, 8, 4.5, 2.1),
    "E": (70, 41, 22, 12, 6, 2.4, 0.6),
    "F": (78, 54, 28, 15, 8, 4.5, 1.7),
    "G": (65, 45, 30, 20, 12, 7, 3),
    "H": (83, 55, 32, 18, 10, 4, 2),
    "J": (55, 45, 35, 28, 20, 13, 8),
    "K": (100, 70, 42, 23, 12, 4.2, 1.5),
    "L": (150, 105, 60, 33, 15, 7, 2),
    "M": (120, 95, 63, 40, 22, 11, 4),
    "N": (180, 140, 95, 65, 35, 15, 5),
    "P": (250, 200, 145, 105, 65, 34, 12),
    "Q": (170, 142, 115, 96, 72, 49, 24),
}


def zone_rate_mm_h(zone: str, percent: ArrayLike) -> Floats:
    """Rain rate in mm/h exceeded in a climatic zone, from the table of ITU-R P.837-1.

    Between its rows the logarithm of the rate is linear in that of the percentage.

    Args:
        zone: A capital letter from A to Q, other than I and O.
        percent: Of an average year, from 0.001 to 1.
    """
    if zone not in ZONES:
        raise InputError(f"the zone must be one of {', '.join(ZONES)}")
    log_percent = np.log(within("percentage", percent, PERCENTS[0], PERCENTS[-1], "%"))
    return np.exp(np.interp(log_percent, np.log(PERCENTS), np.log(ZONES[zone])))
