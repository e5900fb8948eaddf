"""Any instrument that gives one quantity as a number in a line of text."""

from __future__ import annotations

import re
from collections.abc import Callable

from station.instruments.instrument import Driver, Instrument, Values, number


def _parser(instrument: Instrument) -> Callable[[str, float], Values]:
    def parse(line: str, _: float) -> Values:
        if not (match := re.search(instrument.pattern or "^.*$", line)):
            raise ValueError(line)
        return {instrument.quantity: number(match[min(1, match.re.groups)] or "")}

    return parse


DRIVER = Driver((), _parser, lambda instrument, values: f"{values[instrument.quantity]:.2f}")
