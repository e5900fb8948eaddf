"""The speed and the errors of the clear-air models, on real ascents and radiometer days."""

import re
import tempfile
from pathlib import Path

import numpy as np

from processing.atmosphere.ascent import to_column
from processing.atmosphere.ascents import compute_ascents
from processing.atmosphere.gnss import GnssVapour
from processing.atmosphere.retrieval import retrieve
from processing.atmosphere.surface import MODELS, surface_gases_db, surface_vapour_mm
from processing.formats.meteo.gnss import read_gnss
from processing.formats.meteo.reader import read_radiometer, read_weather
from processing.formats.meteo.weather import Weather
from processing.formats.soundings.reader import read_soundings
from processing.geometry.link import Link
from tests.benchmarks import median_times_s
from tests.support import DATA, air
from tests.support.campaigns import rms

LINK = Link(19.701, 37.55)
MONTH = DATA / "soundings" / "wyoming_html" / "72340_2012-07_month.html"


def speed():
    soundings = read_soundings([MONTH])[0]
    contenders = {
        "ours": lambda: compute_ascents(read_soundings([MONTH])[0], LINK),
        "peer": lambda: [air.by_pyrtlib(sounding, 19.701, 37.55) for sounding in soundings[::10]],
    }
    times_s = median_times_s(contenders, 5)
    ours_s, peer_s = times_s["ours"] / len(soundings), times_s["peer"] / len(soundings[::10])
    print(f"An ascent: {ours_s * 1000:.2f} ms with reading, pyrtlib {peer_s * 1000:.0f} ms", end="")
    print(f" ({peer_s / ours_s:.0f} times as fast)")


def ascents():
    every = compute_ascents(read_soundings([DATA / "soundings"])[0], LINK)[0]
    ratios = [
        ascent.vapour_mm / float(text) - 1
        for path in (DATA / "soundings").glob("wyoming*/*")
        if (printed := re.findall(r"entire sounding: ([\d.]+)", path.read_text()))
        for ascent, text in zip([a for a in every if a.sounding.path == path], printed, strict=True)
    ]
    print(f"V against Wyoming's, {len(ratios)} ascents: {min(ratios):+.1%} to {max(ratios):+.1%}")
    whole = [ascent for ascent in every if not ascent.flags]
    peer_db, peer_k = np.array([air.by_pyrtlib(a.sounding, 19.701, 37.55) for a in whole]).T
    gases_db = np.array([a.path.oxygen_db + a.path.vapour_db for a in whole])
    cloudless = np.array([a.liquid_mm == 0 for a in whole])
    worst_k = np.abs([a.path.tmr_k for a in whole] - peer_k)[cloudless].max()
    print(
        f"Gases against pyrtlib, {len(whole)} ascents: within "
        f"{np.abs(gases_db / peer_db - 1).max():.1%}"
    )
    print(f"Tmr against pyrtlib, {cloudless.sum()} cloudless: within {worst_k:.2f} K")
    columns = [to_column(ascent.sounding)[0] for ascent in whole]
    grounds = [
        Weather(
            np.zeros(1),
            c.temperature_k[:1],
            c.relative_humidity[:1],
            c.pressure_hpa[:1],
            np.zeros(1, bool),
        )
        for c in columns
    ]
    for model in MODELS:
        estimates_db = np.concatenate([surface_gases_db(w, LINK, model=model) for w in grounds])
        print(f"Gases from surface weather, {model}: {rms(estimates_db - gases_db):.3f} dB RMS")


def radiometers():
    for folder, own in ((air.HATPRO, air.hatpro_own), (air.PROFILER, air.profiler_own)):
        retrieval = retrieve(read_radiometer([DATA / folder])[0], LINK)
        time_s, *theirs = own(DATA)
        for name, ours, values in zip(
            "VL", (retrieval.vapour_mm, retrieval.liquid_mm), theirs, strict=True
        ):
            error = np.interp(time_s, retrieval.time_s, ours) - values
            print(
                f"{folder} {name}: {rms(error):.3f} mm RMS, mean {error.mean():+.3f} of "
                f"{values.mean():.3f}"
            )


def gnss():
    rows = air.suominet(DATA).query(
        "vapour >= 0 and pressure > 0 and celsius > -99 and humidity > 0"
    )
    rows = rows.drop_duplicates("time").sort_values("time")
    with tempfile.TemporaryDirectory() as name:
        columns = {"delay": "ztd_mm", "celsius": "temperature_c"}
        path = Path(name, "gnss.csv")
        rows.drop(columns=["day", "vapour", "error"]).rename(columns=columns).to_csv(
            path, index=False
        )
        ours_mm = GnssVapour.of(read_gnss(path)[0], None, air.SA46).vapour_mm
        surface_mm = surface_vapour_mm(read_weather(path)[0])
    print(
        f"V from GNSS, {len(rows)} readings: {rms(ours_mm - rows['vapour']):.2f} mm RMS; "
        f"from surface weather {rms(surface_mm - rows['vapour']):.1f}"
    )


if __name__ == "__main__":
    speed()
    ascents()
    radiometers()
    gnss()
