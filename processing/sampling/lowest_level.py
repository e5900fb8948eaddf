"""The receiver's lowest working level, from the way in which the deepest fades end."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from processing.limits import SLOW_S, Limit
from processing.sampling.bottoms import HELD_RUNS, SAME_FLOOR_DB, Bottom, Held
from processing.sampling.floor import Approach
from processing.sampling.stillness import ROUGH_FROM_DB
from processing.utc import DAY_S

_CONFIRMING_FADES = 3
_CONFIRMING_SHARE = 0.75  # of the fades that go so low
_LEAST_RANGE_DB = 5.0  # of a receiver that other fades of its record go well beyond
_NEARLY_DEEPEST = 0.6  # a flat bottom that much deeper fades have passed was no floor
_MOST_COMPARED = 8  # of the deepest fades
_OFTEN = 0.35  # of those
_SQUEEZED_DB = 6.0  # this near to a noise floor, a fade may look flat without being in it
_MANY_MEANS = 20  # at each height, for one fade alone to show that it grows smoother
_TAIL = 2.5  # the number of fades deeper than A falls as this power of A
_BY_CHANCE = 0.005  # fades that end together less likely than this have met a floor
_A_LITTLE_SMOOTHER = 0.85  # in a fast record they must also be this smooth near it
_STILL_EVIDENCE = 9.0  # the rain of ITU-R P.1853 gives this much in one deep fade of 700
_SOME_EVIDENCE = 1.0  # deep fades that give less end together by chance
_DEVIATIONS = 4.0  # of a floor's noise, by which a reading may lie under it


def limits_by_day(
    bottoms: Iterable[Bottom], days: Sequence[int], *, is_level: bool = True
) -> dict[int, Limit]:
    """Return the receiver's limit on each day on which it matters.

    A receiver may be exchanged, or its gain changed. So fades that stop at a higher level than the
    record's lowest show a limit of their own, between the nearest fades that went under it.

    Args:
        bottoms: Of the whole record.
        days: Those of the record, counted from 1970.
        is_level: False for attenuation that is already calibrated. It has no noise floor, and is
            taken to be clipped only if several fades end at one value.
    """
    bottoms = sorted(bottoms, key=lambda bottom: bottom.level_db)
    if not bottoms:
        return {}
    times_s = np.array([bottom.time_s for bottom in bottoms])
    levels_db = np.array([bottom.level_db for bottom in bottoms])
    deepest_db = max(bottom.depth_db for bottom in bottoms)

    limits: dict[int, Limit] = {}
    is_explained = np.zeros(len(bottoms), np.bool_)
    for row, bottom in enumerate(bottoms):
        if is_explained[row] or (row and not bottom.is_stopped):
            continue
        lower_s = times_s[:row]
        start_s = lower_s[lower_s < bottom.time_s].max(initial=-math.inf)
        end_s = lower_s[lower_s > bottom.time_s].min(initial=math.inf)
        is_alike = (times_s > start_s) & (times_s < end_s)
        is_alike &= levels_db <= bottom.level_db + max(bottom.reach_db, SAME_FLOOR_DB)
        fades = _Fades([bottoms[alike] for alike in np.flatnonzero(is_alike).tolist()])
        if row and not fades.show_another_receiver(deepest_db):
            continue
        limit = fades.limit() if is_level else fades.limit_of_attenuation()
        limits |= {day: limit for day in days if start_s < day * DAY_S < end_s - DAY_S}
        limits |= {int(each.time_s // DAY_S): limit for each in fades.bottoms}
        is_explained |= is_alike
        if limit.floor == "noise":
            is_near = levels_db < limit.level_db + _SQUEEZED_DB
            is_explained |= is_near & (times_s > start_s) & (times_s < end_s)

    # Other days do not depend on it, so a new deepest fade does not change their results.
    holed = {int(each.time_s // DAY_S) for each in bottoms if each.has_hole}
    near = {day + offset for day in holed for offset in (-1, 0, 1)}
    return {day: limit for day, limit in limits.items() if limit.floor or day in near}


def _rests(bottom: Bottom) -> bool:
    """Whether a fade only rested on a step of a coarse level, higher than any receiver's limit."""
    held = bottom.held
    if not held or held.is_fine or bottom.is_silent or bottom.floor:
        return False
    return bottom.depth_db - (held.level_db - bottom.level_db) < _LEAST_RANGE_DB


class _Fades:
    """The fades that came within reach of the lowest level of some time, from the lowest."""

    def __init__(self, bottoms: Sequence[Bottom]) -> None:
        self.bottoms, self._lowest = bottoms, bottoms[0]
        # In a slow record most fades that come within reach of a limit do not get there.
        self._deepest = bottoms[:_MOST_COMPARED]
        top_db = self._lowest.level_db + SAME_FLOOR_DB
        self._together = [bottom for bottom in bottoms if bottom.level_db < top_db]
        floors = [bottom.floor for bottom in self._together if bottom.floor]
        # A value with no scatter is no floor if another fade went under it.
        self._floors = [f for f in floors if f.noise_db or f.level_db < self._lowest.level_db + 0.1]
        self._held = [bottom.held for bottom in self._deepest if bottom.held]
        held = [bottom.held for bottom in self._deepest if bottom.held and not _rests(bottom)]
        self._unlikely = [run for run in held if run.is_fine or run.is_long]
        self._clipped = [run for run in self._held if run.level_db <= self._lowest.level_db]
        self._approach = sum((bottom.approach for bottom in self._together), Approach())

    def show_another_receiver(self, deepest_db: float) -> bool:
        """Whether they stop at a limit, though fades at other times went well under it."""
        if self._lowest.depth_db < _LEAST_RANGE_DB:
            return False
        stopped = sum(bottom.is_stopped and not _rests(bottom) for bottom in self.bottoms)
        if stopped >= max(_CONFIRMING_FADES, _CONFIRMING_SHARE * len(self.bottoms)):
            return True
        is_deep = self._lowest.depth_db > _NEARLY_DEEPEST * deepest_db
        return is_deep and any(floor.is_sure and floor.shows_noise for floor in self._floors)

    def limit(self) -> Limit:
        """What a receiver did there."""
        lowest_db = self._lowest.level_db
        silent = sum(bottom.is_silent for bottom in self._deepest)
        if silent >= _OFTEN * len(self._deepest) and silent >= len(self._held):
            return Limit(round(lowest_db, 2), is_confirmed=silent >= _CONFIRMING_FADES)
        if self._holds():
            least = int(np.median([run.least_samples for run in self._unlikely]))
            least *= 1 if least < HELD_RUNS else 2  # a coarse level often rests for a while
            return Limit(min(lowest_db, *(run.level_db for run in self._held)), "clip", least)
        still = self._still_limit()
        if self._is_flat() and self._adds_noise():
            # A short flat bottom may lie well above the floor, which the lowest level is near.
            sure_db = [floor.level_db for floor in self._floors if floor.is_sure]
            near_db = [floor.level_db for floor in self._floors] + [lowest_db + SAME_FLOOR_DB / 2]
            if still and still.floor == "noise" and not sure_db:
                return still
            return Limit(round(min(sure_db or near_db), 1), "noise")
        if self._is_sure(self._clipped):
            return Limit(min(run.level_db for run in self._clipped), "clip")
        if still and still.floor == "noise":
            return still
        if self._share_a_floor():
            return Limit(round(lowest_db, 1), "noise")
        if self._is_flat():
            tops_db = (f.level_db + max(SAME_FLOOR_DB / 2, 2.5 * f.noise_db) for f in self._floors)
            return Limit(round(min(tops_db), 1), "clip")
        return still or Limit(round(lowest_db, 2))

    def limit_of_attenuation(self) -> Limit:
        """The same for attenuation that is already calibrated."""
        if len(self._clipped) >= _CONFIRMING_FADES:
            return Limit(min(run.level_db for run in self._clipped), "clip")
        limit = self.limit()
        return Limit(round(self._lowest.level_db, 2)) if limit.floor else limit

    @staticmethod
    def _is_sure(runs: Sequence[Held]) -> bool:
        """One short run of equal readings may be a coarse level at rest."""
        return len(runs) > 1 or any(run.is_long for run in runs)

    def _holds(self) -> bool:
        """Whether the logger repeats the last reading while the lock is lost."""
        is_often = len(self._unlikely) >= _OFTEN * len(self._deepest)
        is_often |= sum(run.is_fine and run.is_long for run in self._held) > 1
        is_one_value = len(self._clipped) > max(1, len(self._unlikely) / 2)
        is_coarse = not any(run.is_fine for run in self._held)
        is_floor = is_coarse and self._is_flat() and self._adds_noise()
        return is_often and self._is_sure(self._unlikely) and not (is_one_value or is_floor)

    def _still_limit(self) -> Limit | None:
        """Return the level at which the deepest fades lie stiller than their rain could, if any."""
        top_db = self._lowest.level_db + SAME_FLOOR_DB
        stills = [each.stillness for each in self._deepest if each.stillness]
        stills = [own for own in stills if own.level_db - _DEVIATIONS * own.noise_db < top_db]
        if not stills:
            return None
        stillest = max(stills, key=lambda still: still.evidence)
        there = (each for each in stills if abs(each.level_db - stillest.level_db) < SAME_FLOOR_DB)
        if sum(still.evidence for still in there) < _STILL_EVIDENCE:
            return None
        return Limit(round(stillest.level_db, 2), "clip" if stillest.is_clipped else "noise")

    def _is_flat(self) -> bool:
        """Another fade that ends at the same level is one more sign of a floor."""
        top_db = self._lowest.level_db + SAME_FLOOR_DB / 2
        is_met_again = sum(bottom.level_db < top_db for bottom in self._together) > 1
        is_met_again &= self._lowest.depth_db >= _LEAST_RANGE_DB
        evidence = sum(each.stillness.evidence for each in self._together if each.stillness)
        is_met_again &= evidence > _SOME_EVIDENCE or self._lowest.depth_db < ROUGH_FROM_DB
        return any(floor.is_sure or is_met_again for floor in self._floors)

    def _adds_noise(self) -> bool:
        """Whether a flat bottom is noise that adds to the signal, and no clipped level."""
        if self._lowest.depth_db < _LEAST_RANGE_DB or not all(f.noise_db for f in self._floors):
            return False
        if any(run.is_fine for run in self._clipped):
            return False
        is_shown = not self._clipped and any(floor.shows_noise for floor in self._floors)
        return is_shown or self._approach.slows or self._approach.is_smoother

    def _share_a_floor(self) -> bool:
        """Whether they end in a noise floor, though none of them lies flat on it for long.

        They do if they grow smoother as they near one level, or if they end nearer to each other
        than rain lets them.
        """
        lowest = self._lowest
        if lowest.depth_db < 2 * _LEAST_RANGE_DB:
            return False
        # Fades that lose the lock end together too, since their deeper readings are missing.
        if any(bottom.is_silent for bottom in self.bottoms[: 3 * _MOST_COMPARED]):
            return False
        has_enough = len(self._together) > 1 or min(self._approach.means) >= _MANY_MEANS
        if has_enough and self._approach.is_smoother:
            return True
        if lowest.step_s < SLOW_S and not self._approach.roughness < _A_LITTLE_SMOOTHER:
            return False
        for count in range(_CONFIRMING_FADES, len(self._deepest) + 1):
            together = self._deepest[:count]
            apart_db = together[-1].level_db - lowest.level_db
            chance = (1 - math.exp(-_TAIL * apart_db / lowest.depth_db)) ** (count - 1)
            lengths_s = [bottom.deep_s for bottom in together]
            # Storms that are all alike would end alike too.
            are_unlike = max(lengths_s) > 1.5 * min(lengths_s)
            if apart_db > 0 and chance < _BY_CHANCE and are_unlike:
                return True
        return False
