"""How far a prediction is from a measurement: the test variables of ITU-R P.311."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.series import Floats


@dataclass(frozen=True)
class ErrorFigure:
    """The mean, the standard deviation and the RMS of a test variable, over so many points."""

    mean: float
    deviation: float
    rms: float
    points: int

    @classmethod
    def of(cls, errors: Floats) -> ErrorFigure | None:
        """Sum up the values of a test variable; None if there are none."""
        if not len(errors):
            return None
        return cls(
            float(errors.mean()),
            float(errors.std()),
            float(np.sqrt(np.mean(errors**2))),
            len(errors),
        )


def attenuation_error(predicted_db: Floats, measured_db: Floats) -> ErrorFigure | None:
    """Score attenuations at equal percentages. Below 10 dB a ratio counts for less."""
    both = (predicted_db > 0) & (measured_db > 0)
    weight = np.minimum(measured_db[both] / 10, 1) ** 0.2
    return ErrorFigure.of(weight * np.log(predicted_db[both] / measured_db[both]))


def ratio_error(predicted: Floats, measured: Floats) -> ErrorFigure | None:
    """Score by the logarithm of the ratio: P or 1 − F at equal durations, or rain rates."""
    both = (predicted > 0) & (measured > 0)
    return ErrorFigure.of(np.log(predicted[both] / measured[both]))


def slope_error(predicted: Floats, measured: Floats) -> ErrorFigure | None:
    """Score the shares of the time that exceed equal slopes."""
    return ErrorFigure.of((2 * (predicted - measured) / (predicted + measured))[measured > 0])


def correlation(one: Floats, other: Floats) -> float | None:
    """Return Pearson's correlation to three decimals; None if either does not vary."""
    if len(one) < 3 or not (np.ptp(one) and np.ptp(other)):
        return None
    return round(float(np.corrcoef(one, other)[0, 1]), 3)
