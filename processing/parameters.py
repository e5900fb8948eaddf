"""Settings described once, so that checks, files, options and forms all follow from it."""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from processing.errors import InputError


@dataclass(frozen=True)
class Parameter:
    label: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    choices: tuple[object, ...] = ()
    decimals: int = 2
    hint: str = ""
    secret: bool = False  # its value is in no message

    def __str__(self) -> str:
        """As in "Taper (0 to 10800 s): length of each tapered end of the window"."""
        allowed = f" ({self._allowed})" if self._allowed else ""
        return self.label + allowed + (f": {self.hint}" if self.hint else "")

    @property
    def _allowed(self) -> str:
        limits = "{:g} to {:g}".format(*self.limits) if self.limits else ""
        return f"{limits or ', '.join(map(str, self.choices))} {self.unit}".strip()

    def field(self, default: object = dataclasses.MISSING) -> Any:
        """The dataclass field that carries this description."""
        return dataclasses.field(
            default=default, repr=not self.secret, metadata={"parameter": self}
        )


@dataclass(frozen=True)
class Settings:
    """Base of a dataclass whose fields are `Parameter(...).field()`: checks them on creation."""

    _KINDS: ClassVar[dict[str, tuple[tuple[type, ...], str]]] = {
        "float": ((int, float), "a number"),
        "int": ((int,), "a whole number"),
        "str": ((str,), "text in quotes"),
        "bool": ((bool,), "true or false"),
    }

    def __init_subclass__(cls) -> None:
        """Append to the docstring an `Args:` section, made from the fields' descriptions."""
        fields = {n: f for n, f in vars(cls).items() if isinstance(f, dataclasses.Field)}
        args = [f"    {name}: {field.metadata['parameter']}." for name, field in fields.items()]
        cls.__doc__ = "\n".join([inspect.cleandoc(cls.__doc__ or ""), "", "Args:", *args]).strip()

    @classmethod
    def parameters(cls) -> Iterator[tuple[str, str, Parameter]]:
        """Each field's name, the name of its type, and its description."""
        for field in dataclasses.fields(cls):
            kind = field.type if isinstance(field.type, str) else field.type.__name__
            yield field.name, kind, field.metadata["parameter"]

    def __post_init__(self) -> None:
        for name, kind, parameter in self.parameters():
            value = getattr(self, name)
            types, wanted = self._KINDS[kind]
            if not isinstance(value, types) or (isinstance(value, bool) and kind != "bool"):
                given = "" if parameter.secret else f", not {value!r}"
                raise SettingError(name, f"must be {wanted}{given}")
            if parameter.choices and value not in parameter.choices:
                choices = ", ".join(map(str, parameter.choices))
                raise SettingError(name, f"must be one of {choices}, not {value!r}")
            if parameter.limits:
                low, high = parameter.limits
                if not low <= getattr(self, name) <= high:
                    raise SettingError(name, f"must be from {parameter._allowed}, not {value}")


class SettingError(InputError):
    """One named setting has a value that it cannot take."""

    def __init__(self, name: str, complaint: str = "") -> None:
        super().__init__(f"{name} {complaint}")
        self.name = name
        self.complaint = complaint
