"""Errors that are the input's fault, worded for the person who can put it right."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

_MOST_CHOICES = 12
_BLANKS = {
    "date": "YYYY-MM-DD",
    "tip_size_mm": "MM",
    "timezone": "ZONE",
    "ancillary_timezone": "ZONE",
}
_MENTION = re.compile(r'`([a-z_]+)(?:="(.*?)")?`')
_TINY, _HUGE = 1e-9, 1e9  # the models take logarithms, so zero is left out
_POSSIBLE = {"%": (_TINY, 100), "°": (_TINY, 90), "Hz": (_TINY, _HUGE), "GHz": (_TINY, _HUGE)}
_UNIT = re.compile(r"_(s|hz|db|db_per_min|db_per_v|ghz|deg|km|m|mm|mm_h|k|c|kw|dbw|db_per_k)$")


class InputError(ValueError):
    """Bad input. Its text names the file and line, where there is one, and the cause.

    Each argument is kept as an attribute.

    Args:
        cause: What is wrong, worded for the person who can put it right.
        path: The file at fault, if any.
        line: The line in it, counted from 1.
    """

    def __init__(self, cause: str, path: Path | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path = path
        self.line = line

    def __reduce__(self) -> tuple[object, ...]:
        """So that it arrives whole from a worker process."""
        return type(self), (self.cause,), self.__dict__

    def __str__(self) -> str:
        if self.path is None:
            return self.cause
        place = f"{self.path}, line {self.line}" if self.line else self.path
        return f"{place}: {self.cause}"


@dataclass(frozen=True)
class Choice:
    """One possible answer: the option's value, and what it would mean for this file."""

    value: str
    meaning: str


class Question(InputError):
    """The file cannot settle something, and a reading option must.

    Each argument is kept as an attribute.

    Args:
        cause: The question, in words.
        path: The file that raised it.
        option: The name of the field of `ReadOptions` that answers it.
        choices: The possible answers, each with a `value` and its `meaning`, if they can be listed.
    """

    def __init__(
        self,
        cause: str,
        path: Path | None = None,
        option: str = "",
        choices: tuple[Choice, ...] = (),
    ) -> None:
        super().__init__(cause, path)
        self.option = option
        self.choices = choices

    def __str__(self) -> str:
        answers = [
            mention(self.option, choice.value) + (f" ({choice.meaning})" if choice.meaning else "")
            for choice in self.choices[:_MOST_CHOICES]
        ]
        if more := len(self.choices) - len(answers):
            answers.append(f"or one of {more} more")
        blank = mention(self.option, _BLANKS.get(self.option, "VALUE"))
        return f"{super().__str__()} Answer with {'; '.join(answers) or blank}."


def mention(field: str, value: object = None) -> str:
    """A setting as a message names it, in backquotes: `gauge`, or `date="2022-06-05"`.

    That is how Python and a study's file spell it. The other doors spell it through `worded`.
    """
    return f"`{field}`" if value is None else f'`{field}="{value}"`'


def worded(message: str, spell: Callable[[str, str | None], str | None]) -> str:
    """The message with each `mention` as `spell` gives it, or unchanged where that gives None."""
    return _MENTION.sub(lambda found: spell(found[1], found[2]) or found[0], message)


def flag_for(name: str) -> str:
    """A setting's option on the command line: its name, less its unit."""
    return "--" + _UNIT.sub("", name).replace("_", "-")


class OutOfRange(InputError):
    """A quantity, named in `quantity`, is outside the range in which a model holds."""

    quantity = ""


def within(
    quantity: str,
    values: ArrayLike,
    low: float,
    high: float,
    unit: str = "",
    extrapolate: bool = False,
) -> NDArray[np.float64]:
    """`values` as an array. With `extrapolate`, whatever has a meaning in that unit passes."""
    array = np.asarray(values, np.float64)
    if extrapolate:
        least, high = _POSSIBLE.get(unit, (0, _HUGE))
        low = min(low, least)
    good = (array >= low) & (array <= high)
    if not good.all():
        allowed = f"{low:g} to {high:g}{'' if unit in ('', '°') else ' '}{unit}"
        error = OutOfRange(f"{quantity} must be from {allowed}, not {array[~good].flat[0]:g}")
        error.quantity = quantity
        raise error
    return array


def excerpt(text: str, length: int = 60) -> str:
    """Quote a piece of a file for a message: short, and with no control characters."""
    text = text.strip()
    return repr(text if len(text) <= length else text[:length] + "…")


def describe_os_error(error: OSError) -> str:
    """The system's own words for a failure, with the file if it names one."""
    cause = error.strerror or str(error)
    return f"{error.filename}: {cause}" if error.filename else cause
