"""Thies's laser precipitation monitor, telegrams 4 and 5."""

from __future__ import annotations

from processing.formats.containers import thies
from processing.formats.instrument_log import CODE, RAIN
from processing.formats.meteo.precipitation import UNUSABLE_CODES
from station.instruments.instrument import Driver, Fault, Instrument, Values, number


def _parse(telegram: str, _: float) -> Values:
    if not thies.has_checksum(telegram):
        raise ValueError(telegram)
    cells = thies.readings(telegram.split(";"))
    if not cells[thies.LIQUID_RATE]:
        raise Fault("its laser is off, or it gives no rate")
    values = {RAIN: number(cells[thies.LIQUID_RATE])}
    if cells[thies.WEATHER].strip("9"):
        values[CODE] = number(cells[thies.WEATHER])
    if values.get(CODE) in UNUSABLE_CODES:
        raise Fault("it reports a fault, hail, or something in its beam that is no rain")
    return values


def _imitate(_: Instrument, values: Values) -> str:
    said = dict.fromkeys([thies.TOTAL_RATE, thies.LIQUID_RATE], f"{values[RAIN]:07.3f}")
    said[thies.WEATHER] = f"{values[CODE]:02.0f}"
    body = ";".join(said.get(at, "0") for at in range(thies.LASER_OFF + 1))
    return f"\x02{body};{thies.checksum(body)};"


DRIVER = Driver((RAIN, CODE), lambda _: _parse, _imitate, terminator=r"\r", is_liquid=True)
