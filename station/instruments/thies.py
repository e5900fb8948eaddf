"""Thies's laser precipitation monitor, telegrams 4 and 5."""

from __future__ import annotations

from processing.formats.instrument_log import CODE, RAIN
from station.instruments.instrument import Driver, Fault, Instrument, Values, number

# The maker's numbers of the fields, less 2: it counts from 1, and STX is the first.
_WEATHER, _RATE, _LASER = 10, 12, 20


def _checksum(body: str) -> str:
    """Of all the other bytes, with the control characters."""
    whole = f"\x02{body};;\r\n\x03"
    return f"{-sum(whole.encode('latin-1')) % 256:02X}"


def _parse(telegram: str, _: float) -> Values:
    body, stated = telegram.rstrip(";").rsplit(";", 1)
    if stated.upper() != _checksum(body) or len(cells := body.split(";")) <= _LASER:
        raise ValueError(telegram)
    given = {RAIN: cells[_RATE], CODE: cells[_WEATHER]}
    values = {name: number(cell) for name, cell in given.items() if cell.strip("9.")}
    if cells[_LASER] == "1" or RAIN not in values:
        raise Fault("its laser is off, or it gives no rate")
    return values


def _imitate(_: Instrument, values: Values) -> str:
    said = {_WEATHER: f"{values[CODE]:02.0f}", _RATE: f"{values[RAIN]:07.3f}"}
    body = ";".join(said.get(at, "0") for at in range(_LASER + 1))
    return f"\x02{body};{_checksum(body)};"


DRIVER = Driver((RAIN, CODE), lambda _: _parse, _imitate)
