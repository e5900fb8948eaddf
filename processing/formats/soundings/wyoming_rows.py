"""The rows of a Wyoming table, whose blank cells make position matter."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from processing.formats.meteo.weather import relative_humidity
from processing.formats.soundings import roles
from processing.formats.text.values import is_number, to_number
from processing.series import Floats

COLUMNS = ("PRES", "HGHT", "TEMP", "DWPT", "RELH", "MIXR", "DRCT", "SKNT", "THTA", "THTE", "THTV")
ROLES = {
    "PRES": (roles.PRESSURE, "hPa"),
    "HGHT": (roles.HEIGHT, "m"),
    "TEMP": (roles.TEMPERATURE, "°C"),
    "DWPT": (roles.DEW_POINT, "°C"),
    "RELH": (roles.HUMIDITY, "%"),
}
_WANTED = tuple(ROLES)
_WIDTH = 7
_MISSING_BELOW = -990.0


def read_rows(rows: Sequence[str], columns: Sequence[str]) -> tuple[Floats, list[int]]:
    """Pressure, height, temperature, dew point and humidity, a row each; and the rows not read."""
    cells = _aligned(rows, len(columns))
    unread: list[int] = []
    if cells is None:
        cells = np.full((len(rows), len(columns)), np.nan)
        for index, row in enumerate(rows):
            texts = _split(row, columns)
            if texts is None or not all(is_number(t) or not t.strip('*" ') for t in texts):
                unread.append(index)
            else:
                cells[index, : len(texts)] = [
                    to_number(t) if is_number(t) else np.nan for t in texts
                ]
    cells[cells < _MISSING_BELOW] = np.nan
    none = np.full(len(rows), np.nan)
    return np.array([cells[:, columns.index(n)] if n in columns else none for n in _WANTED]), unread


def _aligned(rows: Sequence[str], count: int) -> Floats | None:
    """All rows at once, if they stand in their cells as they were served."""
    width = count * _WIDTH
    text = "".join(row[:width].ljust(width) for row in rows).encode("ascii", "replace")
    cells = np.frombuffer(bytearray(text), np.uint8).reshape(-1, _WIDTH)
    blank = (cells == ord(" ")).all(axis=1)
    if ((cells[:, -1] == ord(" ")) & ~blank).any() or any(len(r.rstrip()) > width for r in rows):
        return None
    words = cells.view(f"S{_WIDTH}").ravel()
    words[blank] = b"nan"
    try:
        return words.astype(np.float64).reshape(-1, count)
    except ValueError:
        return None


def _split(row: str, columns: Sequence[str]) -> list[str] | None:
    """One row that has been shifted, saved with separators, or had its blanks squeezed."""
    count = len(columns)
    is_csv = "," in row and "." in row
    if mark := next((m for m in "\t;" if m in row.strip()), "," if is_csv else ""):
        cells = [cell.strip() for cell in row.split(mark)]
        if any(" " in cell for cell in cells):  # a whole row that a spreadsheet kept in one cell
            return _split(cells[0].strip('"'), columns) if not any(cells[1:]) else None
        if not cells[0]:  # which is what the indent became
            cells = cells[1:]
        if len(cells) >= count:
            return None if any(cells[count:]) else cells[:count]
        return _squeezed(cells, columns) if all(cells) else cells
    words = list(re.finditer(r'[^\s"]+', row))
    places = [divmod(word.end() - words[0].end(), _WIDTH) for word in words]
    if "  " in row.strip() and not any(off for _, off in places) and places[-1][0] < count:
        by_cell = {cell: word[0] for (cell, _), word in zip(places, words, strict=True)}
        return [by_cell.get(cell, "") for cell in range(count)]
    return _squeezed([word[0] for word in words], columns)


def _squeezed(words: list[str], columns: Sequence[str]) -> list[str] | None:
    """With its blanks gone, a short row is trusted only as far as its own redundancy confirms."""
    if len(words) == len(columns) or len(words) <= 2:
        return words
    if len(words) > len(columns) or tuple(columns[:5]) != _WANTED or not all(map(is_number, words)):
        return None
    numbers = [to_number(word) for word in words]
    for at in (2, 1):  # where the temperature is: the height may be the missing cell
        potential_k = (numbers[at] + 273.15) * (1000 / max(numbers[0], 0.1)) ** 0.2857
        confirmed = any(
            abs(value - potential_k) < 0.003 * potential_k for value in numbers[at + 1 :]
        )
        if confirmed and re.search("[.,]", words[at]):
            moist = len(words) > at + 2 and _is_humidity(*numbers[at : at + 3])
            return [words[0], words[1] if at == 2 else "", *words[at : at + (3 if moist else 1)]]
    return words[:2] if len(words) == 4 and not re.search("[.,]", "".join(words[1:])) else None


def _is_humidity(temperature_c: float, dew_point_c: float, percent: float) -> bool:
    if not -150 < dew_point_c <= temperature_c + 1 < 70:
        return False
    return bool(abs(100 * relative_humidity(temperature_c, dew_point_c) - percent) < 3)
