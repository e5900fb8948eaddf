"""A template applied to other days."""

from __future__ import annotations

import itertools
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.attenuation import Attenuation, subtract
from processing.beacon.automatic.reference import clear_minutes
from processing.beacon.surroundings import Surroundings
from processing.beacon.template import Template
from processing.errors import InputError
from processing.events import step_times_s
from processing.parameters import Parameter, Settings
from processing.sampling.minutes import Bins
from processing.series import Flag, Floats
from processing.study.methods.method import Method, outside_fades
from processing.study.template_file import template_values
from processing.utc import DAY_S

MISFIT_DB = 0.3


@dataclass(frozen=True)
class TemplateSettings(Settings):
    """How a template is matched to other days."""

    sidereal_shift: bool = Parameter(
        "Sidereal shift", hint="move the template 236 s earlier each day, with the satellite"
    ).field(False)
    fit_offset: bool = Parameter(
        "Fit offset", hint="raise or lower the template to the clear samples of the 24 h around"
    ).field(False)


@dataclass(frozen=True)
class TemplateMethod(Method):
    """`total = template − level`, in dB. With no other clear air, the template day's is used.

    Args:
        template: From `build_template` or `load_template`. It ages as the satellite drifts.
        settings: Whether it is shifted in time and in level.
    """

    name = "template"
    follows_unmarked_fades = False
    template: Template
    settings: TemplateSettings = field(default_factory=TemplateSettings)

    def clear_air_source(self, clear_air: ClearAir | None) -> str:
        own = self.template.clear_air_source
        return clear_air.source if clear_air else own and f"that of the template's day, {own}"

    @property
    def leans_on_clear_sky(self) -> bool:
        return self.settings.fit_offset

    def parameters(self) -> dict[str, object]:
        return asdict(self.settings) | {"template": template_values(self.template)}

    def _attenuation(
        self, around: Surroundings, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        level, events = around.levels.level(start_s, end_s), around.events(start_s, end_s)
        clear_air = outside_fades(clear_air, around) if clear_air else None
        reference_db, own_air_db = self._reference_db(around, level.time_s, clear_air)
        unfitted = np.zeros(len(level), np.bool_)
        if self.settings.fit_offset and len(level):
            offset_db = self._offset_db(around, level.time_s, clear_air)
            reference_db, unfitted = reference_db + np.nan_to_num(offset_db), np.isnan(offset_db)
        result = subtract(level, events, reference_db, unfitted)
        clear = ~result.level.has(Flag.EVENT) & np.isfinite(result.excess_db)
        away_db = Bins.of(level.time_s[clear]).mean(result.excess_db[clear])
        doubts = []
        if len(away_db) and np.sqrt(np.mean(away_db**2)) > MISFIT_DB:
            doubts.append(
                f"the template of {self.template.day} no longer fits: in clear sky it is more "
                f"than {MISFIT_DB} dB RMS from the level"
            )
        return replace(result, clear_air_db=own_air_db, doubts=tuple(doubts))

    def _reference_db(
        self, around: Surroundings, time_s: Floats, clear_air: ClearAir | None
    ) -> tuple[Floats, Floats]:
        """The reference, and the template's own clear air."""
        template, pilot_db = self.template, around.pilot_db
        if len(time_s) and template.simulated and not around.is_simulated:
            raise InputError("the template is of simulated data, and these logs are real")
        then_s = template.time_of_day_s(time_s, sidereal=self.settings.sidereal_shift)
        reference_db, own_air_db = template.fit_db(then_s), template.own_clear_air_db(then_s)
        if pilot_db is not None and template.pilot_db is not None:
            reference_db += pilot_db - template.pilot_db
        if clear_air:
            reference_db += np.nan_to_num(own_air_db - clear_air.at(time_s))
        return reference_db, own_air_db

    def _offset_db(
        self, around: Surroundings, time_s: Floats, clear_air: ClearAir | None
    ) -> Floats:
        """The mean misfit of a day's worth of clear sky about each time, within one aim."""
        span_s = time_s[0] - 1.1 * DAY_S, time_s[-1] + 1.1 * DAY_S
        events, minutes = around.events(*span_s), around.minutes(*span_s)
        clear = clear_minutes(minutes, events)
        misfit_db = clear.level_db - self._reference_db(around, clear.time_s, clear_air)[0]
        sums_db, offset_db = np.r_[0, np.cumsum(misfit_db)], np.full(len(time_s), np.nan)
        for first_s, last_s in itertools.pairwise([-np.inf, *step_times_s(events), np.inf]):
            rows = slice(*np.searchsorted(time_s, [first_s, last_s]))
            held_s = minutes.time_s[slice(*np.searchsorted(minutes.time_s, [first_s, last_s]))]
            if rows.stop == rows.start or not len(held_s):
                continue
            from_s = np.maximum(np.minimum(time_s[rows] - DAY_S / 2, held_s[-1] - DAY_S), held_s[0])
            first = np.searchsorted(clear.time_s, from_s)
            after = np.searchsorted(clear.time_s, np.minimum(from_s + DAY_S, held_s[-1]), "right")
            count = np.where(after > first, after - first, np.nan)
            offset_db[rows] = (sums_db[after] - sums_db[first]) / count
        return offset_db
