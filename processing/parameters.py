"""Settings described once, so that checks, files, options and forms all follow from it."""

from __future__ import annotations

import dataclasses
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError

# Kinds of field besides the built-in types.
Name = str  # or a whole number, such as a column's
Time = str  # as typed, or a date or a time
Pairs = Any  # of a name and a value, as a mapping or as texts NAME=VALUE; kept as a tuple


def full_path(path: str | os.PathLike[str]) -> Path:
    """Absolute and without `..`. Links are followed only where a `..` makes that necessary."""
    if not str(path).strip() or "\0" in str(path):
        raise ValueError("not a path")
    whole = Path(path).absolute()
    return whole.resolve() if ".." in whole.parts else whole


_KINDS: dict[str, tuple[Any, str, Callable[[Any], Any] | None]] = {
    "float": (int | float, "a number", None),
    "int": (int, "a whole number", None),
    "str": (str, "text in quotes", None),
    "bool": (bool, "true or false", None),
    "Name": (str | int, "a name or a whole number", str),
    "Time": (str | date | time | np.datetime64, "a date or a time", str),
    "Path": (str | os.PathLike, "a path", full_path),
    "date": (str | date, "a date like 2022-05-06", lambda day: date.fromisoformat(str(day)[:10])),
}


@dataclass(frozen=True)
class Parameter:
    """What a setting or a calculator's input is, and which values it may take.

    Attributes:
        label: Its name for people.
        unit: Empty if it has none.
        limits: The least and the greatest value of a number.
        choices: The only values that it may take, if they are few.
        decimals: How many a form shows.
        hint: What else a user needs to know of it.
        secret: Whether its value must be in no message.
        unstated: What a file means by leaving it out, if not the field's default.
        default: What a calculator starts with. A dataclass's field has its own.
        optional: Whether a calculator's input may be left empty, and is then None.
    """

    label: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    choices: tuple[object, ...] = ()
    decimals: int = 2
    hint: str = ""
    secret: bool = False
    unstated: object = None
    default: float | str | None = None
    optional: bool = False

    def __str__(self) -> str:
        """As in "Taper (0 to 10800 s): length of each tapered end of the window"."""
        allowed = f" ({self.allowed})" if self.allowed else ""
        return self.label + allowed + (f": {self.hint}" if self.hint else "")

    @property
    def allowed(self) -> str:
        """Its limits or its choices, with its unit."""
        limits = "{:g} to {:g}".format(*self.limits) if self.limits else ""
        return f"{limits or ', '.join(map(str, self.choices))} {self.unit}".strip()

    def between(self, low: float, high: float) -> Parameter:
        """Return it with other limits."""
        return dataclasses.replace(self, limits=(low, high))

    def field(self, default: object = dataclasses.MISSING) -> Any:
        """The dataclass field that carries this description."""
        return dataclasses.field(
            default=default, repr=not self.secret, metadata={"parameter": self}
        )


@dataclass(frozen=True)
class Settings:
    """Base of a dataclass whose fields are `Parameter(...).field()`: checks them on creation."""

    def __init_subclass__(cls) -> None:
        """Append to the docstring an `Args:` section, made from the fields' descriptions."""
        fields = {n: f for n, f in vars(cls).items() if isinstance(f, dataclasses.Field)}
        args = [
            f"    {name}: {field.metadata['parameter']}."
            for name, field in fields.items()
            if field.metadata
        ]
        cls.__doc__ = "\n".join([inspect.cleandoc(cls.__doc__ or ""), "", "Args:", *args]).strip()

    @classmethod
    def parameters(cls) -> Iterator[tuple[str, str, Parameter]]:
        """Each field's name, the name of its type, and its description."""
        for field in dataclasses.fields(cls):
            kind = field.type if isinstance(field.type, str) else field.type.__name__
            if "parameter" in field.metadata:
                yield field.name, kind, field.metadata["parameter"]

    def __post_init__(self) -> None:
        for name, kind, parameter in self.parameters():
            object.__setattr__(self, name, _checked(name, kind, parameter, getattr(self, name)))


def unstated(field: dataclasses.Field[Any]) -> Any:
    """The value of a setting that a file leaves out; `MISSING` if it may not."""
    own = field.metadata["parameter"].unstated
    return field.default if own is None else own


def base_kind(kind: str) -> tuple[str, bool]:
    """The type of one value in a field of that annotation, and whether the field is a list."""
    first = kind.partition(" | ")[0]
    return first.removeprefix("tuple[").removesuffix(", ...]"), first.startswith("tuple[")


def _checked(name: str, kind: str, parameter: Parameter, value: Any) -> Any:
    """A value of any other type that the annotation lists, such as None, passes as it is."""
    others = [each.partition("[")[0] for each in kind.split(" | ")[1:]]
    if kind == "Pairs" or ("None" if value is None else type(value).__name__) in others:
        return _pairs(name, value) if kind == "Pairs" else value
    base, is_list = base_kind(kind)
    value = (
        value.tolist() if isinstance(value, np.ndarray | np.generic) and base != "Time" else value
    )
    if is_list:
        listed = value if isinstance(value, list | tuple) else [value]
        return tuple(_checked(name, base, parameter, each) for each in listed)
    types, wanted, convert = _KINDS[base]
    try:
        if not isinstance(value, types) or (isinstance(value, bool) and base != "bool"):
            raise ValueError
        value = convert(value) if convert else value
    except ValueError:
        given = "" if parameter.secret else f", not {value!r:.60}"
        raise SettingError(name, f"must be {wanted}{given}") from None
    if parameter.choices and value not in parameter.choices:
        choices = ", ".join(map(str, parameter.choices))
        raise SettingError(name, f"must be one of {choices}, not {value!r}")
    if parameter.limits and not parameter.limits[0] <= value <= parameter.limits[1]:
        raise SettingError(name, f"must be from {parameter.allowed}, not {value}")
    return value


def _pairs(name: str, given: Any) -> Pairs:
    """From a mapping, from pairs, or from text such as `link_id=north`."""
    entries = list(given.items()) if isinstance(given, Mapping) else given or ()
    entries = entries if isinstance(entries, Iterable) and not isinstance(entries, str) else [given]
    pairs = [entry.split("=", 1) if isinstance(entry, str) else entry for entry in entries]
    if not all(isinstance(p, list | tuple) and len(p) == 2 and str(p[0]).strip() for p in pairs):
        raise SettingError(name, "takes a name and a value, as in NAME=VALUE")
    return tuple((str(key).strip(), str(value).strip()) for key, value in pairs)


class SettingError(InputError):
    """One named setting has a value that it cannot take."""

    def __init__(self, name: str, complaint: str = "") -> None:
        super().__init__(f"{name} {complaint}")
        self.name = name
        self.complaint = complaint
