"""Every real file and every case gives what it gave when it was pinned.

`pinned.json` holds, for each file, the kind it is read as, the options, and the count, the sum and
a checksum of each array. An entry changes only where the earlier reading was wrong.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

from processing.formats.meteo.gauge_files import read_gauge
from processing.formats.meteo.reader import read_radiometer, read_weather
from processing.formats.orbits.reader import read_orbit
from processing.formats.soundings.reader import read_soundings
from processing.formats.text.options import ReadOptions
from processing.geometry.look_angles import Observer
from tests.support import CASES
from tests.support.logs import read_log

PINNED = json.loads(Path(__file__).with_suffix(".json").with_stem("pinned").read_text("utf-8"))


def arrays_of(kind, path, options):
    if kind == "log":
        level = read_log(path, options).level
        return {"time": level.time_s, "level": level.values, "flags": level.flags}
    if kind == "gauge":
        gauge = read_gauge(path, options)
        return {"time": gauge.time_s, "rate": gauge.rate_mm_h}
    if kind == "weather":
        air = read_weather(path, options)[0]
        readings = np.r_[air.temperature_k, air.humidity, air.pressure_hpa, air.rain]
        return {"time": air.time_s, "readings": readings}
    if kind == "radiometer":
        sky = read_radiometer(path, options)[0]
        return {"time": sky.time_s, "readings": np.r_[sky.tb_k.ravel(), sky.elevation_deg]}
    if kind == "soundings":
        ascents = read_soundings(path, options=options, site=Observer(45, 9, 0))[0]
        names = "pressure_hpa", "height_m", "temperature_c", "dew_point_c", "humidity_percent"
        readings = [getattr(ascent, name) for ascent in ascents for name in names]
        return {"time": [ascent.time_s for ascent in ascents], "readings": np.concatenate(readings)}
    parts = [entry.load() for entry in read_orbit(path).entries[:50]]
    times_s = [getattr(part, "epoch_s", None) or part.time_s for part in parts]
    places = [getattr(part, "position_km", 0) for part in parts]
    return {"time": np.hstack(times_s), "readings": np.hstack(list(map(np.ravel, places)))}


def figures_of(kind, path, options):
    figures = {}
    for name, values in arrays_of(kind, path, ReadOptions(**options)).items():
        rounded = np.nan_to_num(np.asarray(values, float), nan=-9999).round(3) + 0.0
        checksum = hashlib.sha256(rounded.astype("<f8").tobytes()).hexdigest()[:12]
        figures[name] = f"{len(rounded)} {np.nansum(values, dtype=float):.6g} {checksum}"
    return figures


@pytest.mark.parametrize("entry", PINNED, ids=lambda entry: f"{entry['file']}-{entry['kind']}")
def test_a_file_reads_as_it_did(entry, request):
    place, _, name = entry["file"].partition("/")
    folder = CASES if place == "cases" else request.getfixturevalue("real_data")
    assert figures_of(entry["kind"], folder / name, entry["options"]) == entry["figures"]
