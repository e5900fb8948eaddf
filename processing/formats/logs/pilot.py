"""Remove the ground equipment's drift, as a pilot tone through the same chain shows it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.errors import InputError
from processing.formats.logs.log import Log
from processing.read_report import ColumnRole

_REACH_S = 600.0
_LOST_DB = 10.0  # gain does not drift this far: the tone itself has gone


def without_pilot_drift(log: Log, tone: Log, usual_db: float | None) -> Log:
    """Samples with no pilot reading near them cannot be corrected, and are left out."""
    path, pilot = log.report.path, tone.level[np.isfinite(tone.level.values)]
    if usual_db is None:
        usual_db = float(np.median(pilot.values)) if len(pilot) else 0.0
    pilot = pilot[np.abs(pilot.values - usual_db) < _LOST_DB]
    time_s = log.level.time_s
    kept = np.searchsorted(pilot.time_s, time_s + _REACH_S) > np.searchsorted(
        pilot.time_s, time_s - _REACH_S
    )
    if not kept.any():
        raise InputError(f"the pilot is nowhere within {_LOST_DB:g} dB of its usual level", path)
    level = log.level[kept]
    drift_db = np.interp(level.time_s, pilot.time_s, pilot.values) - usual_db
    warnings = log.report.warnings
    if not kept.all():
        warnings += (f"{path}: {np.sum(~kept)} rows with no pilot near them were left out",)
    understood = log.report.understood.taking("log", ColumnRole("pilot", tone.report.column, "dB"))
    report = replace(log.report, pilot_db=usual_db, warnings=warnings, understood=understood)
    return Log(replace(level, values=level.values - drift_db), log.counts[kept], report)
