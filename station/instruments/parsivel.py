"""OTT's Parsivel² disdrometer. The layout of its telegram is a setting of the sensor."""

from __future__ import annotations

import re
from collections.abc import Callable

from processing.formats.instrument_log import CODE, RAIN
from processing.parameters import SettingError
from station.instruments.instrument import Driver, Fault, Instrument, Values, number

_FACTORY = "%13;%01;%02;%03;%07;%08;%34;%12;%10;%11;%18;"
_WIDTHS = {"90": 32, "91": 32, "93": 1024}  # the spectra
_RATE, _WEATHER, _STATE, _UNUSABLE = "01", "03", "18", (2, 3)


def _cells(layout: str) -> list[str]:
    return [key for key in re.findall(r"%(\d\d)", layout) for _ in range(_WIDTHS.get(key, 1))]


def _parser(instrument: Instrument) -> Callable[[str, float], Values]:
    # The maker's own example of the factory's telegram lacks value 34.
    layouts = [instrument.layout] if instrument.layout else [_FACTORY, _FACTORY.replace("%34;", "")]
    by_count = {len(keys): keys for keys in map(_cells, layouts)}
    if _RATE not in _cells(layouts[0]):
        raise SettingError("layout", "must have the rain rate, as in %01;%03;%18;")
    separator = (re.findall(r"%\d\d([^%\d/])", layouts[0]) or [";"])[0]
    is_closed = re.sub("/[rnse]", "", layouts[0]).endswith(separator)

    def parse(telegram: str, _: float) -> Values:
        cells = telegram.removesuffix(separator).split(separator)
        if len(cells) not in by_count or (is_closed and not telegram.endswith(separator)):
            raise ValueError(telegram)
        said = dict(zip(by_count[len(cells)], cells, strict=True))
        # In a telegram that lost a value, others stand in these places.
        known = ";".join(said.get(key, "0").strip() for key in (_RATE, _WEATHER, _STATE))
        if not re.fullmatch(r"\d+\.\d+;\d\d?;[0-3]", known):
            raise ValueError(telegram)
        if int(said.get(_STATE, "0")) in _UNUSABLE:
            raise Fault("its glass is dirty, or its laser is damaged")
        return {
            name: number(said[key])
            for key, name in {_RATE: RAIN, _WEATHER: CODE}.items()
            if key in said
        }

    return parse


def _imitate(instrument: Instrument, values: Values) -> str:
    said = {_RATE: f"{values[RAIN]:08.3f}", _WEATHER: f"{values[CODE]:02.0f}"}
    return "".join(f"{said.get(key, '0')};" for key in _cells(instrument.layout or _FACTORY))


DRIVER = Driver((RAIN, CODE), _parser, _imitate, 19200, terminator=r"\r")
