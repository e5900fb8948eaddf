"""A day of a fast record is worked on in pieces, so that its memory stays bounded."""

from __future__ import annotations

import itertools
import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

MOST_AT_ONCE = 1_000_000  # samples: a whole day at 10 Hz
_PIECE_SAMPLES, _MARK_S = 400_000, 600.0


def pieces_of(start_s: float, end_s: float, samples: int) -> list[tuple[float, float]]:
    """Spans of equal length, which meet on the clock's ten-minute marks."""
    if samples <= MOST_AT_ONCE:
        return [(start_s, end_s)]
    even_s = np.linspace(start_s, end_s, math.ceil(samples / _PIECE_SAMPLES) + 1)
    cuts_s = {cut for cut in (even_s // _MARK_S * _MARK_S).tolist()[1:-1] if cut > start_s}
    return list(itertools.pairwise([start_s, *sorted(cuts_s), end_s]))


class Gathered:
    """Columns that grow in place. Joining a list of pieces would hold every value twice."""

    def __init__(self) -> None:
        self._held: list[tuple[bytearray, np.dtype[Any]]] = []
        self.rows = 0

    def add(self, *columns: NDArray[Any]) -> None:
        self._held = self._held or [(bytearray(), own.dtype) for own in columns]
        for (held, kind), own in zip(self._held, columns, strict=True):
            if held or kind.kind != "f" or not np.isnan(own).all():
                held += np.full(self.rows, np.nan, kind).data if self.rows and not held else b""
                held += np.ascontiguousarray(own, kind).data
        self.rows += len(columns[0])

    def columns(self, *, shares_nan: bool = False) -> list[NDArray[Any]]:
        """They are handed over. With `shares_nan`, one of NaN alone is a read-only view of one."""
        held, self._held = self._held, []
        blank = (
            partial(np.broadcast_to, np.nan) if shares_nan else partial(np.full, fill_value=np.nan)
        )
        return [
            np.frombuffer(own, kind) if own or not self.rows else blank(shape=self.rows)
            for own, kind in held
        ]
