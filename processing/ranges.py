"""Refuse input that lies outside a model's range."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import InputError
from processing.series import Floats


class OutOfRange(InputError):
    """A quantity, named in `quantity`, is outside the range in which a model holds."""

    quantity = ""


def within(
    quantity: str,
    values: ArrayLike,
    low: float,
    high: float,
    unit: str = "",
    extrapolate: bool = False,
) -> Floats:
    """`values` as an array. With `extrapolate`, any finite number passes."""
    array = np.asarray(values, np.float64)
    good = np.isfinite(array) if extrapolate else (array >= low) & (array <= high)
    if not good.all():
        allowed = f"{low:g} to {high:g}{'' if unit in ('', '°') else ' '}{unit}"
        error = OutOfRange(f"{quantity} must be from {allowed}, not {array[~good].flat[0]:g}")
        error.quantity = quantity
        raise error
    return array
