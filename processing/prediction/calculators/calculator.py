"""A calculator described once, so that its form and its options both follow."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.figures import Figure, Line, Page
from processing.formats.text.values import is_number, to_number
from processing.parameters import Parameter, SettingError
from processing.prediction.site import StationPath, unknown_climate
from processing.series import Floats
from processing.tables import Column, Table

_OF_CLIMATE = "rate_001_mm_h", "rain_height_km", "nwet"
_UNKNOWN = {
    **dict.fromkeys(_OF_CLIMATE, unknown_climate("it")),
    "clear_k": "give it here, or give the antenna's G/T in the profile",
}

_MAIN_FIGURES = 2  # of an answer, which its page opens with


@dataclass(frozen=True, eq=False)
class Answer:
    """Each value by its key, with its label."""

    values: Mapping[str, tuple[str, Any]]
    figures: Sequence[Figure] = ()
    note: str = ""

    def plain(self) -> dict[str, float | str | None]:
        """Return each value as a number or as text; None if it is not finite."""
        return {key: _plain(value) for key, (_, value) in self.values.items()}


def _plain(value: Any) -> float | str | None:
    if isinstance(value, str):
        return value
    return number if math.isfinite(number := float(np.ravel(value)[0])) else None


@dataclass(frozen=True, eq=False)
class Calculator:
    """A model with a form.

    Attributes:
        name: By which `predict` knows it.
        title: For people.
        source: The recommendation or the law that it follows.
        inputs: By name. One with no default starts as the station's value of that name.
        function: Takes the inputs as keywords, and the `station` too if it names that.
        can_extrapolate: Whether it may be asked to go beyond the model's range.
    """

    name: str
    title: str
    source: str
    inputs: Mapping[str, Parameter]
    function: Callable[..., Answer]
    can_extrapolate: bool = False

    @property
    def _takes_station(self) -> bool:
        return "station" in inspect.signature(self.function).parameters

    @property
    def needs_climate(self) -> bool:
        """Whether the station's climate must be known, which may take reading the ITU's maps."""
        return self._takes_station or any(name in _OF_CLIMATE for name in self.inputs)

    def first_texts(self, station: StationPath) -> dict[str, str]:
        """Return what each input holds until the user types another value."""
        texts = {}
        for name, parameter in self.inputs.items():
            value = parameter.default
            if value is None:
                value = getattr(station, name, math.nan)
            if isinstance(value, str):
                texts[name] = value
            else:
                texts[name] = "" if math.isnan(value) else f"{value:.7g}"
        return texts

    def read(self, name: str, text: str, extrapolate: bool = False) -> float | str | None:
        """Return the value that was typed for an input, or raise `SettingError`."""
        parameter, text = self.inputs[name], text.strip().replace("−", "-")
        if not text and parameter.optional:
            return None
        if parameter.choices:
            for choice in map(str, parameter.choices):
                if choice.lower() == text.lower():
                    return choice
            raise SettingError(name, f"must be one of {parameter.allowed}")
        if not parameter.limits:
            return text
        if not text and name in _UNKNOWN:
            raise SettingError(name, f"is not known for this station: {_UNKNOWN[name]}")
        if not is_number(text):
            raise SettingError(name, f"must be a number from {parameter.allowed}")
        if not (parameter.limits[0] <= to_number(text) <= parameter.limits[1] or extrapolate):
            raise SettingError(name, f"must be from {parameter.allowed}, not {text}")
        return to_number(text)

    def answer(
        self, texts: Mapping[str, str], station: StationPath, extrapolate: bool = False
    ) -> Answer:
        """Work it out. A `SettingError` names any input that is out of range."""
        values = {name: self.read(name, texts[name], extrapolate) for name in self.inputs}
        options: dict[str, Any] = {"extrapolate": extrapolate} if self.can_extrapolate else {}
        if self._takes_station:
            options["station"] = station
        try:
            with np.errstate(divide="raise", invalid="raise", over="raise"):
                return self.function(**values, **options)
        except ArithmeticError:
            raise InputError("the model has no answer for these values") from None

    def page(self, answer: Answer) -> Page:
        """Return an answer with its source, its plots and a table of its values."""
        rows = [(answer.values[key][0], value) for key, value in answer.plain().items()]
        text = " ".join(filter(None, [f"{self.source}.", answer.note]))
        columns = Column("quantity", "Quantity"), Column("value", "Value")
        table = Table.of_rows(self.name, self.title, columns, rows)
        numbers = {row[0]: row[1] for row in table.spelled()[:_MAIN_FIGURES]}
        return Page(self.title, text, answer.figures, [table], key=self.name, numbers=numbers)


def calculator(
    name: str, title: str, source: str, **inputs: Parameter
) -> Callable[[Callable[..., Answer]], Calculator]:
    """Declare a function to be a `Calculator`."""
    return lambda function: Calculator(name, title, source, inputs, function)


def extrapolating(model: Calculator) -> Calculator:
    """Declare that a calculator may be asked to go beyond its model's range."""
    return replace(model, can_extrapolate=True)


def plot(
    x_label: str, y_label: str, x: Floats, curves: Mapping[str, Any], logs: str = ""
) -> Figure:
    """Return curves over one x. `logs` names the logarithmic axes, as in "xy"."""
    lines = [Line(name, x, np.asarray(y, np.float64)) for name, y in curves.items()]
    return Figure(x_label, y_label, lines, "x" in logs, "y" in logs)


FREQUENCY = Parameter("Frequency", "GHz", (1, 1000))
ELEVATION = Parameter("Elevation", "°", (0, 90))
TILT = Parameter("Polarisation tilt", "°", (-180, 180))
PERCENT = Parameter("Share of the year", "%", (0.001, 5), default=0.01)
