"""Errors that are the input's fault, worded for the person who can put it right."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray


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
        choices: The possible answers, each with a `value` and its `meaning`; none for a date.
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
        flag = "--" + self.option.replace("_", "-")
        answers = "; ".join(f'{flag} "{c.value}" ({c.meaning})' for c in self.choices)
        return f"{super().__str__()} Answer with {answers or flag + ' YYYY-MM-DD'}."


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
    """`values` as an array. With `extrapolate`, any finite number passes."""
    array = np.asarray(values, np.float64)
    good = np.isfinite(array) if extrapolate else (array >= low) & (array <= high)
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
