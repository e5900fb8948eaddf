"""A profile's columns in our units. Where values and stated unit disagree, the values decide."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.soundings import roles
from processing.formats.soundings.roles import (
    CLOUD_WATER,
    DEPRESSION,
    DEW_POINT,
    HEIGHT,
    HUMIDITY,
    MIXING,
    PRESSURE,
    SPECIFIC,
    TEMPERATURE,
)
from processing.formats.soundings.sounding import Note
from processing.formats.text.units import CELSIUS, FRACTION, HPA, KELVIN, KPA, PA, PERCENT, Unit
from processing.read_report import ColumnRole
from processing.series import Floats

_MOLAR_RATIO = 0.622  # of water to dry air
_CODES = (99, 99.9, 999, 999.9, 9999, 9999.9, 99999, 999999, 32767, 32768)  # of either sign
_SCALE_HEIGHT_M, _WHOLE_HPA = 7300.0, 200.0


@dataclass(frozen=True, eq=False)
class Stored:
    """A column as its file has it. `unit` is the one stated, as `find_roles` gives it."""

    name: str
    unit: str
    values: Floats


@dataclass(eq=False)
class Levels:
    """By role, in hPa, m, °C, % and kg/kg."""

    values: dict[str, Floats] = field(default_factory=dict)
    taken: list[ColumnRole] = field(default_factory=list)
    notes: list[InputError] = field(default_factory=list)

    def __getitem__(self, role: str) -> Floats:
        return self.values.get(role, np.full(self.values[PRESSURE].shape, np.nan))

    def rows(self) -> Floats:
        """Pressure, height, temperature, dew point, humidity, vapour pressure and cloud water."""
        dew_c = self.values.get(DEW_POINT, self[TEMPERATURE] - self[DEPRESSION])
        q = self.values.get(SPECIFIC, self[MIXING] / (1 + self[MIXING])).clip(0)
        vapour_hpa = self[PRESSURE] * q / (_MOLAR_RATIO + (1 - _MOLAR_RATIO) * q)
        measured = self[PRESSURE], self[HEIGHT], self[TEMPERATURE]
        return np.array([*measured, dew_c, self[HUMIDITY], vapour_hpa, self[CLOUD_WATER].clip(0)])


def converted(columns: Mapping[str, Stored], path: Path) -> Levels:
    """Raises `InputError` if no unit makes sense of the pressures or the temperatures."""
    levels = Levels()
    for name, role in roles.ROLES.items():
        if not (column := columns.get(name)):
            continue
        stored = np.where((column.values < -990) | (column.values > 1e30), np.nan, column.values)
        real = np.where(np.isin(np.abs(stored).round(2), _CODES), np.nan, stored)
        stated = next((unit for unit in role.units if unit.name == column.unit), None)
        count = np.isfinite(real).sum()
        unit = (_evident(name, real, stated, levels) if count else stated) or role.units[0]
        values, (low, high) = unit.converted(stored), role.possible
        values[(values < low) | (values > high)] = np.nan
        if 2 * np.isfinite(values + real).sum() < count:
            cause = (
                f"{column.name} runs from {np.nanmin(real):g} to {np.nanmax(real):g}, which is no "
                f"{name} in {' or '.join(unit.name for unit in role.units)}"
            )
            if name in (PRESSURE, TEMPERATURE):
                raise InputError(cause, path)
            levels.notes.append(Note(f"{cause}, and was not used", path))
            continue
        if unit != (stated or role.units[0]) and (stated or unit is FRACTION):
            said = f", not as {stated.name}" if stated else ""
            cause = f"by its values, {column.name} was read as {unit.name}{said}"
            levels.notes.append(Note(cause, path))
        levels.values[name] = values
        levels.taken.append(ColumnRole(name, column.name, unit.name))
    return levels


def _evident(role: str, real: Floats, stated: Unit | None, known: Levels) -> Unit | None:
    """The unit that the values leave no doubt of, or else the one stated."""
    values = real[np.isfinite(real)]
    usual, most = np.median(values), values.max()
    if role == PRESSURE:
        if usual > 1100:
            return PA
        if stated in (PA, KPA) and 500 < most < 1100:
            return HPA
        return stated or (KPA if 50 < most < 110 else HPA)
    if role in (TEMPERATURE, DEW_POINT):
        return KELVIN if usual > 130 else CELSIUS if stated is KELVIN else stated
    if role in (SPECIFIC, MIXING):
        return roles.G_PER_KG if most > 0.05 else roles.KG_PER_KG
    pressure_hpa = known[PRESSURE][np.isfinite(real) & (known[PRESSURE] > 0)]
    if role == HUMIDITY:  # no air near the ground is drier than 1.6 %
        is_fraction = np.percentile(values, 99) <= 1.6 and (pressure_hpa > 500).any()
        return FRACTION if is_fraction and most > 0 else PERCENT
    if role == HEIGHT and len(pressure_hpa) and np.ptp(pressure_hpa) > _WHOLE_HPA:
        ratio = np.ptp(values) / _SCALE_HEIGHT_M / np.ptp(np.log(pressure_hpa))
        return (
            roles.KM
            if 5e-4 < ratio < 2e-3
            else stated or (roles.GEOPOTENTIAL if 8 < ratio < 12 else roles.METRE)
        )
    return stated
