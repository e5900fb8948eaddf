"""Telegrams 4 and 5 of Thies's laser precipitation monitor, from a file or from its port."""

from __future__ import annotations

from collections.abc import Sequence

# Places among a telegram's cells. The maker counts from 1 and gives STX the first, so its numbers
# are 2 higher.
DATE, TIME, WEATHER = 3, 4, 10
TOTAL_RATE, LIQUID_RATE, SOLID_RATE, AMOUNT = 12, 13, 14, 15
LASER_OFF = 20


def checksum(body: str) -> str:
    """Return a telegram's checksum, with the control characters that loggers strip put back."""
    whole = f"\x02{body};;\r\n\x03"
    return f"{-sum(whole.encode('latin-1', 'replace')) % 256:02X}"


def has_checksum(telegram: str) -> bool:
    """Whether a telegram without its STX and its line end holds its own checksum."""
    body, _, stated = telegram.rstrip(";").rpartition(";")
    return stated.upper() == checksum(body)


def readings(cells: Sequence[str]) -> list[str]:
    """Return a telegram's cells as far as its laser's state, with those that are no reading empty.

    Raises:
        ValueError: If it is cut short.
    """
    if len(cells) <= LASER_OFF:
        raise ValueError(";".join(cells))
    kept = list(cells[: LASER_OFF + 1])
    for at in (TOTAL_RATE, LIQUID_RATE, SOLID_RATE, AMOUNT):
        if kept[LASER_OFF] == "1" or not kept[at].strip("9."):  # all nines is missing
            kept[at] = ""
    return kept
