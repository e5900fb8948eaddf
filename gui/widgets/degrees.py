"""A box for a latitude or a longitude, which reads it as people write it."""

from __future__ import annotations

from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QDoubleSpinBox

from processing.geometry.degrees import parse_degrees


class DegreesBox(QDoubleSpinBox):
    """`letters` name the positive and the negative side, as "NS" or "EW".

    Attributes:
        refused: What was last typed, if it could not be read and the box went back to its value.
    """

    def __init__(self, letters: str) -> None:
        self._letters, self.refused = letters, ""
        super().__init__()
        self.lineEdit().textEdited.connect(self._forget)
        self.valueChanged.connect(self._forget)

    def _forget(self) -> None:
        self.refused = ""

    def textFromValue(self, value: float) -> str:
        return f"{abs(value):.{self.decimals()}f}° {self._letters[value < 0]}"

    def valueFromText(self, text: str) -> float:
        degrees = parse_degrees(text, self._letters)
        return self.value() if degrees is None else degrees

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        """No key is refused, since a text that has lost a letter may mean another place."""
        degrees = parse_degrees(text, self._letters)
        if degrees is None or not self.minimum() <= degrees <= self.maximum():
            return QValidator.State.Intermediate, text, position
        return QValidator.State.Acceptable, text, position

    def fixup(self, text: str) -> str:
        self.refused = text
        return text
