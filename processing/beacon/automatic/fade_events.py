"""From a settled search to what is reported: the events of rain and snow, and the doubts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.automatic.clear_sky import BIN_S
from processing.beacon.automatic.overrule import Found
from processing.beacon.automatic.priors import Priors
from processing.beacon.automatic.rain_evidence import CELSIUS, SNOW, RainEvidence
from processing.beacon.automatic.spans import Span, spans_where, united, widened
from processing.beacon.automatic.state import FEWEST_MINUTES, State
from processing.events import Event, EventKind, Origin
from processing.sampling.running import running_mean
from processing.series import Bools, Floats

# The final fit leaves out this much on each side of a fade.
_AROUND_S = 600.0
_AROUND_SHARE = 0.04  # of the fade's length, which is added to that
_MOST_AROUND_S = 2700.0

# An event.
_DOWN_SHARE = 0.2  # of the least fade; it lasts while the level is down by this much
_MARGIN_S = 420.0  # and this much longer at each end
_LOST_IN_FADE_DB = 3.0  # a gap beside a minute this deep is a loss of lock in the fade
_LOST_FOR_S = 3600.0  # which the event takes in for at most this long
_SNOW_SHARE = 0.5  # of a disdrometer's readings, for the event to be snow
_ONSET_S = 3600.0  # where none reports, the coldest air in this first part decides

# A doubt.
_CLOSE_EVIDENCE = 10.0  # a search that trails by less than this may be the right one
_SUSPECT_DB = 1.0
_SUSPECT_S = 4 * 3600.0  # for which it must be that deep
_MELTING_S = 2 * 3600.0  # for which snow must go on fading after the last of it fell


@dataclass(frozen=True)
class Suspect:
    """Hours that were taken for clear sky and may be rain, or the other way round.

    Attributes:
        span_s: In Unix seconds.
        depth_db: By how much the reference may be wrong.
        reason: In words, for the days to look at.
    """

    span_s: Span
    depth_db: float
    reason: str


def around_fades(state: State) -> list[Span]:
    """Return the spans that the final fit leaves out, which are wider than the events."""
    minutes = state.observed.minutes
    spans = widened(state.fades, _AROUND_S, _AROUND_SHARE, _MOST_AROUND_S)
    if (~minutes.covered(spans)).sum() >= FEWEST_MINUTES:
        return spans
    # With no clear sky at all, the highest level is the best that there is to refer to.
    time_s = minutes.time_s
    top_s = time_s[np.argmin(running_mean(time_s, state.depth_db, 2 * BIN_S)[0])]
    before = [(start_s, min(end_s, top_s - BIN_S)) for start_s, end_s in spans]
    after = [(max(start_s, top_s + BIN_S), end_s) for start_s, end_s in spans]
    return sorted(
        (start_s, end_s)
        for start_s, end_s in before + after
        if start_s < min(end_s, time_s[-1]) and end_s > time_s[0]
    )


def fade_events(
    state: State, around: Sequence[Span], needed_db: Floats, rain: RainEvidence
) -> list[Event]:
    """Return the events of rain and snow: those parts of the fades in which the level is down.

    Args:
        state: A settled search.
        around: From `around_fades`.
        needed_db: The depth that makes each minute part of an event.
        rain: What the other instruments saw.
    """
    minutes, least_db, depth_db = state.observed.minutes, state.observed.least_db, state.depth_db
    may_fade = minutes.covered(around) | (needed_db < least_db)
    is_down = may_fade & (depth_db > max(_DOWN_SHARE * least_db, minutes.quantum_db / 2))
    margin_s = max(_MARGIN_S, minutes.sample_s)
    spans = widened(spans_where(minutes.time_s, is_down, depth_db >= needed_db), margin_s)
    spans += _lost_in_fades(minutes.time_s, may_fade & (depth_db >= _LOST_IN_FADE_DB), margin_s)
    return [_event(span_s, rain, state.observed.priors) for span_s in united(spans, _MARGIN_S)]


def _lost_in_fades(time_s: Floats, is_deep: Bools, least_gap_s: float) -> list[Span]:
    """Return the gaps beside deep minutes. Lock may come back only after the fade."""
    padded_s = np.r_[-np.inf, time_s, np.inf]
    previous_s, next_s = padded_s[:-2], padded_s[2:]
    rows = is_deep & (next_s - previous_s > least_gap_s)
    start_s = np.maximum(previous_s, time_s - _LOST_FOR_S)[rows]
    end_s = np.minimum(next_s, time_s + _LOST_FOR_S)[rows]
    return list(zip(start_s.tolist(), end_s.tolist(), strict=True))


def _event(span_s: Span, rain: RainEvidence, priors: Priors) -> Event:
    """Return snow if a disdrometer mostly says so, or, where none speaks, if the air is cold."""
    start_s, end_s = float(np.floor(span_s[0])), float(np.ceil(span_s[1]))
    fade = Event(start_s, end_s, EventKind.RAIN, Origin.AUTO)
    time_s = np.arange(start_s, end_s + 1, _MARGIN_S)
    snow_share = rain.measured(SNOW, time_s, _MARGIN_S)
    if np.isfinite(snow_share).any():
        if np.nanmean(snow_share) >= _SNOW_SHARE:
            return replace(fade, kind=EventKind.SNOW, note="the disdrometer reports snow")
        return fade
    celsius = np.fmin.reduce(rain.measured(CELSIUS, time_s[time_s <= start_s + _ONSET_S]))
    if celsius < priors.snow_below_c:
        return replace(fade, kind=EventKind.SNOW, note=f"the air is at {celsius:.1f} °C")
    return fade


def melting_snow(found: Found, rain: RainEvidence) -> Iterator[Suspect]:
    """Yield snow that goes on fading after the last wet reading; or, with none, above freezing."""
    for snow in found.events:
        if snow.kind is not EventKind.SNOW:
            continue
        time_s = np.arange(snow.start_s, snow.end_s, _MARGIN_S)
        is_falling = (rain.odds(time_s) > 1) | (rain.measured(SNOW, time_s, _MARGIN_S) > 0)
        if not is_falling.any():
            is_falling = ~(rain.measured(CELSIUS, time_s) > 0)
        last_s = float(time_s[is_falling].max(initial=snow.start_s))
        if snow.end_s - last_s >= _MELTING_S:
            reason = "snow may be melting on the dish, which is no attenuation of the path"
            yield Suspect((last_s, snow.end_s), found.depth_db(last_s, snow.end_s), reason)


def doubtful_hours(best: State, rivals: Sequence[State]) -> Iterator[Suspect]:
    """Yield the hours that lie low though they are taken for clear, or that a rival reads apart."""
    assert best.rain
    minutes = best.observed.minutes
    sag_db = np.where(minutes.covered(best.fades), 0, best.rain.sag_db)
    doubts = [("the level lies low for hours, and is taken for clear", sag_db)]
    for rival in rivals:
        if rival.evidence > best.evidence - _CLOSE_EVIDENCE:
            apart_db = np.abs(rival.depth_db - best.depth_db)
            doubts.append(("a slow dip may be either rain or a change in clear sky", apart_db))
    for reason, depth_db in doubts:
        is_deep = depth_db > _SUSPECT_DB
        for start_s, end_s in spans_where(minutes.time_s, is_deep, is_deep):
            if end_s - start_s >= _SUSPECT_S:
                usual_db = float(np.median(depth_db[minutes.covered([(start_s, end_s)])]))
                yield Suspect((start_s, end_s), usual_db, reason)
