"""Match columns: by the name or number that a user gives, or by the role that a reader needs."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from processing.formats.text.units import Unit


def key_of(name: str) -> str:
    """Return a name's letters and digits alone, in lower case."""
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


@dataclass(frozen=True)
class Role:
    """What a column may be for.

    Attributes:
        names: Patterns in a name's words, from the likeliest down.
        unless: A pattern that rules a column out.
        units: Those that it may be in.
        possible: Its range, once converted.
    """

    names: Sequence[str]
    unless: str = "$^"
    units: Sequence[Unit] = ()
    possible: tuple[float, float] = -math.inf, math.inf

    def ranks(self, names: Sequence[str]) -> dict[int, int]:
        """The places of the names that fit, each with that of the first pattern which it has."""
        found = {}
        for index, words in enumerate(names):
            fitting = (at for at, pattern in enumerate(self.names) if re.search(pattern, words))
            if (rank := next(fitting, None)) is not None and not re.search(self.unless, words):
                found[index] = rank
        return found

    def allows(self, value: float, unit: Unit) -> bool:
        return self.possible[0] < value * unit.scale + unit.offset <= self.possible[1]


@lru_cache(maxsize=4096)
def words_of(name: str) -> str:
    """Return a name's words in lower case, without accents or a logger's serial numbers."""
    name = re.sub(r"^(.*?)\((?:LGR|SEN) S/N.*?(?:LBL:(.*))?$", r"\2 \1", name)
    name = unicodedata.normalize("NFKD", name.replace("º", " "))
    spaced = re.sub(
        "(?<=[a-z])(?=[A-Z][a-z])(?!Bm)", " ", re.sub("[\u0300-\u036f]", "", name)
    ).lower()
    return " ".join(re.findall(r"[a-z\d%]+", spaced))
