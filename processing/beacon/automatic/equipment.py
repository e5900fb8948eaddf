"""The optional terms of the level: the equipment's own, and those that follow a measurement."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.automatic.cycles import equipment_cycles_db
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.nightly_dips import nightly_dips_db
from processing.beacon.automatic.priors import Priors
from processing.beacon.automatic.rain_evidence import AIR, AIR_IN_RAIN, CELSIUS, RainEvidence
from processing.beacon.automatic.spans import Span
from processing.beacon.automatic.state import State
from processing.series import Floats, Series

CYCLES = "cycles"
NIGHTLY_DIP = "nightly dip"

# The prior mean and deviation of a measured term's gain.
_AIR_GAIN = (-1.0, 0.2)  # dB of level for each dB of clear air
_TEMPERATURE_GAIN = (0.0, 0.05)  # dB for each kelvin
_LEAST_LOG_BAYES = 5.0  # by which the clear sky must be likelier with such a term
_LEAST_COVERED = 0.8  # the share of the dry minutes in which it must have been measured


@dataclass(frozen=True, eq=False)
class Term:
    """An optional term that the record supports.

    Attributes:
        name: As `summary.json` gives it.
        added: What it adds to the level of each minute, in dB.
        gain: In dB for each unit of the measurement that it follows; None if it follows none.
    """

    name: str
    added: Series
    gain: float | None = None

    def at(self, time_s: Floats) -> Floats:
        """Return it at Unix times. A measured term holds its last value, and the others end."""
        beyond_db = 0 if self.gain is None else None
        return np.interp(time_s, self.added.time_s, self.added.values, beyond_db, beyond_db)


def remove_equipment(minutes: MinuteMeans, priors: Priors) -> tuple[MinuteMeans, list[Term]]:
    """Take any quick cycles and nightly dips from the level, and return them as terms."""
    finders = []
    if priors.with_cycles:
        finders.append((CYCLES, equipment_cycles_db))
    if priors.with_nightly_dips:
        finders.append((NIGHTLY_DIP, nightly_dips_db))
    terms = []
    for name, find in finders:
        added_db = find(minutes)
        if added_db is not None and added_db.any():
            minutes = replace(minutes, level_db=minutes.level_db - added_db)
            terms.append(Term(name, Series.of(minutes.time_s, added_db)))
    return minutes, terms


def measured_terms(
    minutes: MinuteMeans, state: State, fades: Sequence[Span], rain: RainEvidence
) -> list[Term]:
    """Return the clear air and the temperature, each if the clear sky is surely likelier with it.

    Args:
        minutes: With no such term taken from their level.
        state: Says which of them are clear sky.
        fades: Across these a radiometer's clear air is bridged, since it sees the rain too.
        rain: The measurements.
    """
    gains: dict[str, tuple[float, float]] = {}
    if state.observed.priors.with_air:
        gains |= {AIR: _AIR_GAIN, AIR_IN_RAIN: _AIR_GAIN}
    if state.observed.priors.with_temperature:
        gains[CELSIUS] = _TEMPERATURE_GAIN
    time_s, level_db, is_dry = minutes.time_s, minutes.level_db, ~minutes.covered(fades)
    terms = []
    for name, prior in gains.items():
        values = rain.measured(name, time_s)
        is_known = np.isfinite(values)
        if not is_dry.any() or is_known[is_dry].mean() < _LEAST_COVERED:
            continue
        if name == AIR_IN_RAIN:
            name, is_known = AIR, is_known & is_dry
        known = values[is_known]
        values = np.interp(time_s, time_s[is_known], known) - np.median(known)
        sky = state.clear_sky(level_db)
        gain, log_bayes = sky.regression(state.clear_means(values).level_db, *prior)
        if log_bayes > _LEAST_LOG_BAYES:
            terms.append(Term(name, Series.of(time_s, gain * values), gain))
            level_db = level_db - gain * values
    return terms
