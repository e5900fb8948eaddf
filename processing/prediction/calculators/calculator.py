"""A calculator described once, so that its form and its options both follow."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.figures import Figure, Line, Page, Table
from processing.formats.text.values import is_number, to_number
from processing.parameters import SettingError
from processing.prediction.site import StationPath, unknown_climate
from processing.series import Floats

_OF_CLIMATE = "rate_001_mm_h", "rain_height_km", "nwet"
_UNKNOWN = {
    **dict.fromkeys(_OF_CLIMATE, unknown_climate("it")),
    "clear_k": "give it here, or give the antenna's G/T in the profile",
}


@dataclass(frozen=True)
class Input:
    """With no default, it is the station's value of the same name."""

    name: str
    label: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    default: float | str | None = None
    choices: Sequence[str] = ()
    optional: bool = False  # it may be left empty, and is then None

    def between(self, low: float, high: float) -> Input:
        return replace(self, limits=(low, high))

    @property
    def allowed(self) -> str:
        if self.limits:
            return f"{self.limits[0]:g} to {self.limits[1]:g} {self.unit}".strip()
        return ", ".join(self.choices)

    def start(self, station: StationPath) -> str:
        value = self.default
        if value is None:
            value = getattr(station, self.name, None)
        if isinstance(value, str):
            return value
        return "" if value is None or math.isnan(value) else f"{value:.7g}"

    def read(self, text: str, extrapolate: bool = False) -> float | str | None:
        text = text.strip().replace("−", "-")
        if not text and self.optional:
            return None
        if self.choices:
            for choice in self.choices:
                if choice.lower() == text.lower():
                    return choice
            raise SettingError(self.name, f"must be one of {self.allowed}")
        if not self.limits:
            return text
        if not text and self.name in _UNKNOWN:
            raise SettingError(self.name, f"is not known for this station: {_UNKNOWN[self.name]}")
        if not is_number(text):
            raise SettingError(self.name, f"must be a number from {self.allowed}")
        if not (self.limits[0] <= to_number(text) <= self.limits[1] or extrapolate):
            raise SettingError(self.name, f"must be from {self.allowed}, not {text}")
        return to_number(text)


@dataclass(frozen=True, eq=False)
class Answer:
    """Each value by its key, with its label."""

    values: Mapping[str, tuple[str, Any]]
    figures: Sequence[Figure] = ()
    note: str = ""

    def plain(self) -> dict[str, float | str | None]:
        return {key: _plain(value) for key, (_, value) in self.values.items()}


def _plain(value: Any) -> float | str | None:
    if isinstance(value, str):
        return value
    return number if math.isfinite(number := float(np.ravel(value)[0])) else None


@dataclass(frozen=True)
class Calculator:
    name: str
    title: str
    source: str
    inputs: Sequence[Input]
    function: Callable[..., Answer]
    can_extrapolate: bool = False

    @property
    def _takes_station(self) -> bool:
        return "station" in inspect.signature(self.function).parameters

    @property
    def needs_climate(self) -> bool:
        return self._takes_station or any(each.name in _OF_CLIMATE for each in self.inputs)

    def answer(
        self, texts: Mapping[str, str], station: StationPath, extrapolate: bool = False
    ) -> Answer:
        """Raises `SettingError`, naming the input, for one that is out of range."""
        values = {each.name: each.read(texts[each.name], extrapolate) for each in self.inputs}
        options: dict[str, Any] = {"extrapolate": extrapolate} if self.can_extrapolate else {}
        if self._takes_station:
            options["station"] = station
        try:
            with np.errstate(divide="raise", invalid="raise", over="raise"):
                return self.function(**values, **options)
        except ArithmeticError:
            raise InputError("the model has no answer for these values") from None

    def page(self, answer: Answer) -> Page:
        rows = [(answer.values[key][0], value) for key, value in answer.plain().items()]
        text = " ".join(filter(None, [f"{self.source}.", answer.note]))
        table = Table(self.title, ("Quantity", "Value"), rows)
        return Page(self.title, text, answer.figures, [table])


def calculator(
    name: str, title: str, source: str, *inputs: Input, can_extrapolate: bool = False
) -> Callable[[Callable[..., Answer]], Calculator]:
    return lambda function: Calculator(name, title, source, inputs, function, can_extrapolate)


def plot(
    x_label: str, y_label: str, x: Floats, curves: Mapping[str, Any], logs: str = ""
) -> Figure:
    """`logs` names the logarithmic axes, as in "xy"."""
    lines = [Line(name, x, np.asarray(y, np.float64)) for name, y in curves.items()]
    return Figure(x_label, y_label, lines, "x" in logs, "y" in logs)


FREQUENCY = Input("frequency_ghz", "Frequency", "GHz", (1, 1000))
ELEVATION = Input("elevation_deg", "Elevation", "°", (0, 90))
TILT = Input("tilt_deg", "Polarisation tilt", "°", (-180, 180))
PERCENT = Input("percent", "Share of the year", "%", (0.001, 5), 0.01)
