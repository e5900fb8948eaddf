"""`status.html`: the station's state as one file, for any web server or shared folder."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

import resources
from processing.formats import logbook
from processing.sampling.envelope import Trace
from processing.sampling.gaps import find_gaps
from processing.series import Flag, Floats
from processing.utc import DAY_S, duration, readable
from station.alarms.board import State
from station.alarms.kinds import Severity
from station.live.instrument_view import InstrumentView
from station.live.logbook import whole_logbook
from station.live.status import Fade, read_status
from station.settings.profile import Profile

FILE_NAME = "status.html"
_LEFT, _WIDTH, _TOP = 42, 312, 6  # of a chart, in the template's units
_ENTRIES, _WEEKS_BYTES = 8, 20_000


@dataclass(frozen=True)
class _Chart:
    title: str
    height: int
    path: str
    levels: list[tuple[int, str]]
    hours: list[tuple[int, str]]


def _chart(
    title: str, time_s: Floats, values: Floats, now_s: float, height: int, least: float
) -> _Chart:
    """The last day. Each column of it runs from its lowest value to its highest."""
    shown = (time_s > now_s - DAY_S) & (time_s <= now_s) & np.isfinite(values)
    time_s, values = time_s[shown], values[shown]
    low, high = (np.floor(values.min()), np.ceil(values.max())) if len(values) else (0, 0)
    high = low + 2 * np.ceil(max(high - low, least) / 2)

    def x(at_s: Floats) -> Floats:
        return np.asarray(np.rint(_LEFT + _WIDTH * (1 + (at_s - now_s) / DAY_S)))

    def y(own: Floats) -> Floats:
        return np.asarray(np.round(_TOP + height * (high - own) / (high - low), 1))

    path, columns = "", x(time_s)
    for rows in np.split(
        np.arange(len(values)),
        [g + 1 for g in find_gaps(time_s) if columns[g + 1] > columns[g] + 1],
    ):
        if len(rows):
            at, first = np.unique(columns[rows], return_index=True)
            ends = (y(pick.reduceat(values[rows], first)) for pick in (np.minimum, np.maximum))
            path += "M" + "L".join(f"{a:g} {b:g}V{c:g}" for a, b, c in zip(at, *ends, strict=True))
    ticks, hours_s = np.linspace(low, high, 3), (now_s // 21600 - np.arange(4)) * 21600
    levels = [
        (int(at), f"{own:g}".replace("-", "−")) for at, own in zip(y(ticks), ticks, strict=True)
    ]
    hours = [
        (int(at), readable(s)[11:16])
        for at, s in zip(x(hours_s), hours_s, strict=True)
        if at < _LEFT + _WIDTH - 10
    ]
    return _Chart(title, height, path, levels, hours)


def status_page(folder: Path, profile: Profile, level: Trace, fade: Fade, now_s: float) -> bytes:
    """It names no port or address, so an alarm's detail is left out."""
    import jinja2

    first, view = read_status(folder), InstrumentView.of(folder, now_s, 2)
    holds, banners, levels = logbook.Holds.at(folder, now_s), [], {}
    if own := holds.of():
        banners.append(
            ("notice", f"Maintenance for {duration(own.end_s - now_s)} more: {own.text}")
        )
    for name in ("", *(first.channels if first else ())):
        status, prefix = read_status(folder / name), f"{name}: " * bool(name)
        sample = status.present_sample if status else None
        is_locked = sample and not sample.flags & Flag.ALARM
        levels[name] = (
            f"{sample.level_db:.2f} dB".replace("-", "−") if sample and is_locked else "— dB"
        )
        for alarm in (a for a in (status.alarms if status else ()) if a.state is not State.CLEARED):
            tone = "bad" if alarm.kind.severity is Severity.CRITICAL else "warning"
            banners.append(
                (tone, f"{prefix}{alarm.kind.title} since {readable(alarm.since_s)[:-3]} UTC")
            )
        reported = status.fade if status else Fade()
        # For the first channel, the watcher's own word is newer than the status.
        if why := (reported if name else fade).why_unwatched:
            banners.append(("warning", f"{prefix}Fades not watched: {why}"))
    banners = banners or [("good", "Recording, no alarm")]
    banners += [("notice", "SIMULATED")] * bool(first and first.simulated)
    charts = [_chart("Level (dB), the last day in UTC", level.time_s, level.values, now_s, 130, 3)]
    if view.rain:
        charts.append(_chart("Rain rate (mm/h)", view.rain.time_s, view.rain.values, now_s, 60, 2))
    entries = [
        (
            readable(e.start_s)[:-3],
            e.author or e.kind,
            e.text.partition(" raised")[0] + " raised"
            if e.kind == logbook.ALARM and " raised" in e.text
            else logbook.one_line(e),
        )
        for e in reversed(whole_logbook(folder, _WEEKS_BYTES)[-_ENTRIES:])
    ]
    own_level, name = levels.pop(""), profile.site.name
    if profile.simulated or not profile.is_assumed:
        name += f" · {profile.satellite.name} · {profile.satellite.frequency_ghz:g} GHz"
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(
        resources.STATUS_PAGE.read_text("utf-8")
    )
    return template.render(
        name=name,
        written=readable(now_s),
        written_ms=round(1000 * now_s),
        banners=banners,
        level=own_level,
        fade="Fade —" if own_level[0] == "—" else f"Fade {fade.depth_text}",
        lines=[
            own
            for own in (" · ".join(f"{n} {v}" for n, v in levels.items()), " · ".join(view.present))
            if own
        ],
        charts=charts,
        entries=entries,
    ).encode(errors="replace")
