"""Which part each column of a study's logs plays: a beacon, a cross-polar channel, or the rain."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from processing.errors import InputError
from processing.study.fields import StudyChannel
from processing.study.study import FOR_ONE_CHANNEL, Study


class Part(StrEnum):
    """What a column holds."""

    UNUSED = "Not used"
    TIME = "Time"
    BEACON = "Beacon"
    CROSS_POLAR = "Cross-polar"
    RAIN = "Rain"


@dataclass(frozen=True)
class ColumnUse:
    """A column's part, and if it is a channel, its name and its frequency."""

    part: Part = Part.UNUSED
    name: str = ""
    frequency_ghz: float | None = None


def uses_in(study: Study, level_column: str) -> dict[str, ColumnUse]:
    """Return the use of each column that has one. `level_column` is that of a lone channel."""
    uses = {level_column: ColumnUse(Part.BEACON, "", study["frequency_ghz"])}
    if any(channel.column for channel in study.channels):
        uses = {
            str(channel.column): ColumnUse(
                Part.CROSS_POLAR if channel.is_cross_polar else Part.BEACON,
                channel.name,
                channel.frequency_ghz,
            )
            for channel in study.channels
        }
    rain_column = study.reading_of("gauge").gauge_column
    if rain_column and study["gauge"] == study["logs"]:
        uses[rain_column] = ColumnUse(Part.RAIN)
    return uses


def with_uses(study: Study, uses: Mapping[str, ColumnUse]) -> Study:
    """Return a study whose columns play these parts. Raises `InputError` if they cannot."""

    def of(*parts: Part) -> list[str]:
        return [column for column, use in uses.items() if use.part in parts]

    beacons, levels, rain = of(Part.BEACON), of(Part.BEACON, Part.CROSS_POLAR), of(Part.RAIN)
    if not beacons:
        raise InputError("one column at least must be a beacon")
    if len(rain) > 1:
        raise InputError("only one column can be the rain")
    if of(Part.TIME):
        study = study.change(time_column=",".join(of(Part.TIME)))
    if len(levels) == 1:
        frequency_ghz = uses[beacons[0]].frequency_ghz
        study = replace(study.change(column=beacons[0], frequency_ghz=frequency_ghz), channels=())
    else:
        channels = _channels({column: uses[column] for column in [*beacons, *levels]})
        study = replace(study.change(**dict.fromkeys(FOR_ONE_CHANNEL)), channels=channels)
    if rain:
        reading = replace(study.reading_of("gauge"), gauge_column=rain[0])
        return study.change(gauge=study["logs"]).reading_instruments({"gauge": reading})
    if study["gauge"] == study["logs"]:
        return study.change(gauge=None).reading_instruments(
            {"gauge": study.reading.for_ancillary()}
        )
    return study


def _channels(uses: Mapping[str, ColumnUse]) -> tuple[StudyChannel, ...]:
    beacons_ghz = {use.frequency_ghz for use in uses.values() if use.part is Part.BEACON}
    channels = []
    for column, use in uses.items():
        if not (use.name and use.frequency_ghz):
            raise InputError(f"give {column} a name and a frequency, since there are several")
        if use.frequency_ghz not in beacons_ghz:
            raise InputError(f"the cross-polar {column} must have the frequency of its beacon")
        polarisation = "co-polar" if use.part is Part.BEACON else "cross-polar"
        channels.append(StudyChannel(use.name, use.frequency_ghz, polarisation, column=column))
    return tuple(channels)
