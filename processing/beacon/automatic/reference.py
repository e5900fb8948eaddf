"""The clear-sky level and its uncertainty, once the events are settled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from processing.beacon.attenuation import inside
from processing.beacon.automatic import noise
from processing.beacon.automatic.clear_sky import ClearSky, Means, knots_s
from processing.beacon.automatic.covariance import is_rough_as_rain
from processing.beacon.automatic.detection import Findings
from processing.beacon.automatic.equipment import CYCLES
from processing.beacon.automatic.fade_events import Suspect
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.spans import Span
from processing.events import FADES, UNUSABLE, Event, EventKind, spans_of, step_times_s
from processing.sampling.gaps import usual_step_s
from processing.sampling.running import running_mean
from processing.series import Floats

_KNOTS_S = 600.0  # between which the curve is straight
_AMID_CLEAR_S = 7200.0  # between those at which its uncertainty is worked out, amid clear sky
_HOLE_BINS = 1.5  # a longer step between the means is a hole in the clear sky
_NOISE_QUANTILE = 0.7  # of the noise of clear sky, which is taken for that in a fade
_LEAST_CLEAR_S = 3600.0  # with less clear sky than this, the reference is in doubt
_LEAST_CLEAR_SHARE = 0.25  # and with less than this share
_COARSE_DB = 0.5  # steps this large make any level rough
_CYCLE_S = 3600.0  # over which the size of the cycles is taken
_NEAR_S = 12 * 3600.0  # clear sky further from the curve than this is taken in coarser means


@dataclass(frozen=True, eq=False)
class Curve:
    """Straight between its knots. NaN where nothing is known."""

    time_s: Floats
    level_db: Floats
    uncertainty_db: Floats
    doubt: str = ""  # why none of it is to be trusted

    def at(self, time_s: Floats) -> tuple[Floats, Floats]:
        """Return the level and its standard deviation in dB, at Unix times."""
        level_db = np.interp(time_s, self.time_s, self.level_db)
        return level_db, np.interp(time_s, self.time_s, self.uncertainty_db)


@dataclass(frozen=True, eq=False)
class Fit:
    """A block's reference, and what it was fitted around."""

    curve: Curve
    events: Sequence[Event]
    clear_s: Floats  # the minutes outside them
    suspects: Sequence[Suspect]


def clear_minutes(
    minutes: MinuteMeans, events: Sequence[Event], around_fades: Sequence[Span] = ()
) -> MinuteMeans:
    """Return those outside the events, and outside `around_fades` unless marked as clear."""
    # A glitch's samples are out of its minute already.
    aside = [e for e in events if e.kind in FADES | UNUSABLE and e not in minutes.faults]
    standing = [
        span for span in around_fades if any(e.kind in FADES and e.overlaps(*span) for e in aside)
    ]
    near = minutes.covered(standing) & ~inside(minutes.time_s, events, {EventKind.CLEAR})
    outside = ~minutes.covered(spans_of(aside))
    return minutes[outside & ~near if (outside & ~near).any() else outside]


def reference_curve(
    minutes: MinuteMeans, events: Sequence[Event], learnt: Findings, start_s: float, end_s: float
) -> Curve:
    """Fit the clear sky between two Unix times, with the scales and terms that were `learnt`."""
    clear, steps_s = clear_minutes(minutes, events, learnt.around_fades), step_times_s(events)
    at_s = knots_s(start_s, end_s, steps_s, _KNOTS_S)
    if not len(clear):
        return Curve(at_s, np.full(len(at_s), np.nan), np.full(len(at_s), np.nan))
    why = doubt(minutes, clear, learnt.variances)
    clear = replace(clear, level_db=clear.level_db - learnt.terms_db(clear.time_s))
    noise_db = noise.noise_db(clear)
    kept = ~clear.covered(learnt.shallow_dips) | inside(clear.time_s, events, {EventKind.CLEAR})
    kept |= not kept.any()
    fine_s = start_s - _NEAR_S, end_s + _NEAR_S
    means = Means.of(clear[kept], noise_db[kept], steps_s, fine_s=fine_s)
    sky = ClearSky(means, learnt.variances, steps_s)
    # In a fade, the scatter that clear sky has from minute to minute cannot be told from the rain.
    scatter_db = max(float(np.quantile(noise_db, _NOISE_QUANTILE)), minutes.quantum_db / 12**0.5)
    hidden_db = np.where(inside(at_s, events, FADES), scatter_db, 0)
    curve = Curve(at_s, sky.level_db(at_s), np.hypot(_uncertainty_db(sky, at_s), hidden_db), why)
    if not learnt.terms:
        return curve
    at_s = np.union1d(at_s, learnt.terms[0].added.between(start_s, end_s).time_s)
    level_db, uncertainty_db = curve.at(at_s)
    # Where a cycle has lost its phase it is drawn smaller, and the rest of it is unknown.
    modelled_variance = running_mean(at_s, learnt.terms_db(at_s, CYCLES) ** 2, _CYCLE_S)[0]
    usual_variance = np.mean(learnt.terms_db(clear.time_s, CYCLES) ** 2)
    lost_variance = np.maximum(usual_variance - modelled_variance, 0) * inside(at_s, events, FADES)
    return Curve(
        at_s, level_db + learnt.terms_db(at_s), np.sqrt(uncertainty_db**2 + lost_variance), why
    )


def _uncertainty_db(sky: ClearSky, at_s: Floats) -> Floats:
    """It is costly, and hardly varies amid clear sky, so there it is worked out at fewer knots."""
    time_s = np.r_[-np.inf, sky.means.time_s, np.inf]
    in_hole = np.diff(time_s)[np.searchsorted(time_s, at_s) - 1] > _HOLE_BINS * sky.means.bin_s
    needed = scipy.ndimage.binary_dilation(in_hole | (at_s % _KNOTS_S > 0), iterations=2)
    needed |= at_s % _AMID_CLEAR_S == 0
    needed[[0, -1]] = True
    return np.interp(at_s, at_s[needed], sky.uncertainty_db(at_s[needed]))


def doubt(minutes: MinuteMeans, clear: MinuteMeans, variances: Floats) -> str:
    """Return why what is taken for clear sky may be none; empty if there is no such reason."""
    if len(clear) < 3 or len(clear) * usual_step_s(clear.time_s) < _LEAST_CLEAR_S:
        return "there is less than an hour of clear sky to refer to"
    if len(clear) < _LEAST_CLEAR_SHARE * len(minutes):
        return "it rains nearly all the time, so the clear-sky level may be higher than any seen"
    if is_rough_as_rain(variances) and minutes.quantum_db < _COARSE_DB:
        return "the level is rough even between events, so there may be no clear sky to refer to"
    return ""
