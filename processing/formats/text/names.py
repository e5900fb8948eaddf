"""Find the column that a user means."""

from __future__ import annotations

import re
from collections.abc import Sequence


def key_of(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _without_unit(name: str) -> str:
    return key_of(re.sub(r"[\[(].*", "", name))


def called(columns: Sequence[tuple[str, int]], wanted: str) -> list[int]:
    """The places of those that best match, of columns with a name and a number from 1.

    A name may lack its groups, its unit, or the upper row of a header in two rows.
    """
    names = [name for name, _ in columns]
    for spelling in (lambda name: name.strip(" /"), key_of, _without_unit):
        if not (own := spelling(wanted)):
            continue
        for depth in (0, 1, 2):  # the whole name, then without its groups
            ends = ("/".join(name.split("/")[-depth:]) for name in names)
            if found := [at for at, end in enumerate(ends) if spelling(end) == own]:
                return found
        if wanted.isdecimal():  # "-1" and "1.5" are no names for the number
            break
    if wanted.isdecimal():
        return [at for at, (_, number) in enumerate(columns) if str(number) == wanted.lstrip("0")]
    return [
        at for at, name in enumerate(names) if name.casefold().endswith(f" {wanted.casefold()}")
    ]
