"""The expected clear-sky level of the running station, and so its present fade."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from processing.beacon.automatic.forecast import expected_level
from processing.beacon.automatic.minute_means import MARGIN_S, MinuteMeans, minute_means
from processing.beacon.automatic.reference import Curve
from processing.errors import InputError
from processing.events import Event
from processing.formats.logbook import MAINTENANCE, logbook_folder, maintenance_events, read_entries
from processing.sampling.envelope import Trace
from processing.series import Floats, Series
from processing.study.operator_events import OperatorEvents
from processing.utc import DAY_S

REFIT_EVERY_S = 300.0
_TRUSTED_DB = 0.5
_FADE_AVERAGE_S = 10.0


class ClearSkyWatch:
    """Keeps the digests of finished days, so that a refit reads only today."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._days: dict[tuple[float, int], MinuteMeans] = {}

    def refit(self, time_s: Floats, locked_db: Floats) -> Curve | None:
        """From the last week's samples, NaN in alarm. It takes about half a second."""
        level, days = Series.of(time_s, locked_db), {}
        for start_s in np.unique(time_s // DAY_S).tolist():
            span_s = start_s * DAY_S, (start_s + 1) * DAY_S
            key = start_s, len(level.between(*span_s))
            around = level.between(span_s[0] - MARGIN_S, span_s[1] + MARGIN_S)
            days[key] = self._days.get(key) or minute_means(around, *span_s)
        self._days = days
        marked: Sequence[Event] = ()
        with suppress(InputError, OSError):  # the console reports a broken event list
            marked = OperatorEvents(self._folder).read()
        entries = read_entries(logbook_folder(self._folder), [MAINTENANCE])
        marked = [*marked, *maintenance_events(entries)]
        return expected_level(MinuteMeans.joined(list(days.values())), marked)


def present_fade_db(expected: Curve | None, level: Trace) -> float | None:
    """The depth of the last few seconds below the expected level; None if either is not known."""
    if expected is None or expected.doubt or not len(level.time_s):
        return None
    now_s = level.time_s[-1:]
    expected_db, uncertainty_db = expected.at(now_s)
    recent_db = level.values[np.searchsorted(level.time_s, now_s[0] - _FADE_AVERAGE_S) :]
    if now_s[0] > expected.time_s[-1] or np.isnan(recent_db[-1]):
        return None
    fade_db = float(expected_db[0] - np.nanmean(recent_db))
    # A deep fade is a fade even when the clear-sky level is known only roughly.
    return fade_db if uncertainty_db[0] < max(_TRUSTED_DB, fade_db / 4) else None
