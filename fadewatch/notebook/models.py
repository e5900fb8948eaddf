"""Clear air from soundings, and the propagation models."""

from __future__ import annotations

from os import PathLike
from typing import Any

import numpy as np

from fadewatch.notebook.columns import Columns, of_table
from fadewatch.notebook.keywords import options_of, warn
from processing.errors import InputError
from processing.formats.text.source import Paths
from processing.prediction.calculators import CALCULATORS
from processing.prediction.site import station_path
from processing.statistics.tables.ascents import ascent_table
from processing.study.instruments import ascents_of
from processing.study.study import Study
from station.settings.profile_file import load_profile, with_maps
from station.settings.studies import at_station


def soundings(paths: Paths, *, start: object = None, end: object = None, **link: Any) -> Columns:
    """The clear-air attenuation of each radiosonde ascent, as the `soundings` command gives it.

    The columns are `time_utc`, `station`, `oxygen_db`, `vapour_db`, `cloud_db`, `total_db`,
    `vapour_mm`, `liquid_mm`, `tmr_k`, `tb_k`, `delay_cm` and `flags`; `docs/methods.md` has the
    models.

    Args:
        paths: A file, folder or archive, or a list of them.
        start: The first time to keep; UTC unless it says otherwise.
        end: The time to stop before. A date includes that day.
        **link: `frequency_ghz` (1 to 1000) and `elevation_deg` (up to 90), by default those of the
            profile `station`; and `wmo`, to choose among several sounding stations. A model's grid
            is read nearest the profile's site, unless `select` gives a `latitude` and `longitude`.
            `date_order` is as for logs.
    """
    known = [
        "frequency_ghz",
        "elevation_deg",
        "station",
        "wmo",
        "select",
        "date_order",
        "start",
        "end",
    ]
    options, station = options_of(link | {"start": start, "end": end}, known)
    study = at_station(Study().given(**options, soundings=paths), station, channels=False)
    ascents, used, problems = ascents_of(study, mixing=False)
    if not station and None in (study["frequency_ghz"], study["elevation_deg"]):
        problems.append(InputError(f"the link is {used}, from the station's profile"))
    warn(problems)
    return of_table(ascent_table(ascents), vars(used))


def predict(
    name: str,
    /,
    *,
    station: str | PathLike[str] | None = None,
    extrapolate: bool = False,
    **inputs: Any,
) -> Columns:
    """A propagation model or calculator, as the `predict` command runs it.

    `predict("rain", percent=[1, 0.1, 0.01], frequency_ghz=39.4)` gives a row a percentage. The
    columns are the inputs given as lists, then the outputs. `.attrs` has the model's source and
    every other input.

    Args:
        name: One of those in `fadewatch predict --help`, such as "rain" or "scintillation".
        station: The profile whose site and link stand for inputs left out; by default yours.
        extrapolate: Whether to go beyond the model's stated range, if it can.
        **inputs: Numbers, or lists of one length. An unknown name is refused with the known ones.
    """
    if name not in CALCULATORS:
        raise InputError(f"there is no model {name!r}; there are {', '.join(CALCULATORS)}")
    model, profile = CALCULATORS[name], load_profile(station)
    path = station_path((with_maps(profile) if model.needs_climate else profile).facts())
    texts = model.first_texts(path)
    if unknown := inputs.keys() - texts.keys():
        raise TypeError(f"{min(unknown)} is not an input of {name}; there are {', '.join(texts)}")
    lists = {key: np.ravel(values) for key, values in inputs.items() if np.ndim(values)}
    texts |= {key: str(value) for key, value in inputs.items() if key not in lists}
    if len({len(values) for values in lists.values()} - {0}) != min(len(lists), 1):
        raise InputError("the inputs that are lists must have one length, and not be empty")
    answers = [
        model.answer(
            texts | dict(zip(lists, map(str, row), strict=True)), path, extrapolate
        ).plain()
        for row in (zip(*lists.values(), strict=True) if lists else [()])
    ]
    outputs = {
        key: np.array([np.nan if answer[key] is None else answer[key] for answer in answers])
        for key in answers[0]
    }
    fixed = {key: text for key, text in texts.items() if key not in lists}
    index = lists or {"model": np.array([name], object)}
    return Columns(
        index | {k: v for k, v in outputs.items() if k not in index},
        {"source": model.source} | fixed,
    )
