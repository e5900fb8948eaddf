"""Settings described once, so that checks, files, options and forms all follow from it."""

from __future__ import annotations

import dataclasses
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

    def field(self, default: object = dataclasses.MISSING) -> Any:
        """The dataclass field that carries this description."""
        return dataclasses.field(default=default, metadata={"parameter": self})


@dataclass(frozen=True)
class Settings:
    """Base of a dataclass whose fields are `Parameter(...).field()`: checks them on creation."""

    _KINDS: ClassVar[dict[str, tuple[tuple[type, ...], str]]] = {
        "float": ((int, float), "a number"),
        "int": ((int,), "a whole number"),
        "str": ((str,), "text in quotes"),
        "bool": ((bool,), "true or false"),
    }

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
                raise SettingError(name, f"must be {wanted}, not {value!r}")
            if parameter.choices and value not in parameter.choices:
                choices = ", ".join(map(str, parameter.choices))
                raise SettingError(name, f"must be one of {choices}, not {value!r}")
            if parameter.limits:
                low, high = parameter.limits
                if not low <= getattr(self, name) <= high:
                    allowed = f"{low:g} to {high:g} {parameter.unit}".strip()
                    raise SettingError(name, f"must be from {allowed}, not {value}")


class SettingError(InputError):
    """One named setting has a value that it cannot take."""

    def __init__(self, name: str, complaint: str = "") -> None:
        super().__init__(f"{name} {complaint}")
        self.name = name
        self.complaint = complaint
