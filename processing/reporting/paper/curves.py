"""A figure's curves and shading on matplotlib's axes, in pens that differ in grey too."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from processing.figures import BAR_S, TIME_AXIS, Figure, Line
from processing.sampling.envelope import Trace, visible_spans
from processing.series import Floats
from processing.utc import DAY_S

Entries = dict[str, Artist]  # of a legend
_COLOURS = ("#0072b2", "#c84b00", "#008f68", "#b3558a", "#e69f00", "#000000", "#767676")
_MARKERS = "os^Dvp<>hXP*d"
# Markers would be lost in a noisy series, so those differ in lightness and in their dashes.
_SERIES_PENS = (
    ("#7fb8dc", "-"),
    ("#000000", "-"),
    ("#c84b00", (0, (5, 1.5))),
    ("#008f68", (0, (1, 1))),
    ("#b3558a", (0, (5, 1.5, 1, 1.5))),
    ("#e69f00", (0, (2.5, 1))),
    ("#767676", (0, (5, 1, 1, 1, 1, 1))),
)
_SHADES = (("#ececec", ""), ("#d0d0d0", ""), ("none", "////"), ("none", "...."), ("none", "xxxx"))
_DASHES = ((0, (4, 2)), (0, (1, 1.5)), (0, (6, 1.5, 1, 1.5)), (0, (9, 2)))  # one for each model
_SHARED = "#555555"  # of a legend's entry that stands for lines of several colours
_BARS_IN_A_MONTH = 1.6  # of the usual width
_LONG_LINE = 2000  # points, from which a line is thinned
_FEW_POINTS = 60


def draw_curves(axes: Axes, figure: Figure, span: tuple[float, float] | None, bins: int) -> Entries:
    """`span` is that of a time axis, in Unix seconds. No more than `bins` steps show across."""
    entries: Entries = {}
    scale = DAY_S if span else 1  # matplotlib counts days
    bars = [line for line in figure.lines if line.style == "bars"]
    for line, pen in zip(figure.lines, _pens(figure), strict=True):
        x, y = _thinned(line, figure, span, bins)
        if line.style == "bars":
            width_s = BAR_S / max(1, len(bars) / _BARS_IN_A_MONTH)
            x = x + (bars.index(line) - (len(bars) - 1) / 2) * width_s
            drawn = axes.bar(x / scale, y, width_s / scale, color=pen["color"], alpha=0.7)
            entries[line.name] = drawn.patches[0]
        elif np.isfinite(x + y).any():
            entry, handle = line.legend or line.name, axes.plot(x / scale, y, **pen)[0]
            if line.legend and entry in entries:
                handle = Line2D([], [], color=_SHARED, ls=pen["ls"], lw=1)
            entries[entry] = handle
    for band in figure.bands:
        seen = slice(None) if span is None else (band.x >= span[0]) & (band.x <= span[1])
        shade = "#c4c4c4" if band.colour is None else _COLOURS[band.colour % len(_COLOURS)] + "38"
        fill = axes.fill_betweenx if band.is_sideways else axes.fill_between
        edges = band.x[seen] / scale, band.low[seen], band.drawn_high[seen]
        # The axes end at the data, and not where an open side is drawn to.
        limits = axes.dataLim.frozen()
        shading = fill(*edges, color=shade, linewidth=0, zorder=1.6)
        entries[band.legend or band.name] = Patch(color="#d8d8d8") if band.legend else shading
        if np.isinf(band.high).any():
            axes.dataLim.set(limits)
            closed = np.column_stack([np.r_[band.x, band.x], np.r_[band.low, band.high]])
            axes.update_datalim(closed[:, ::-1] if band.is_sideways else closed)
    for index, name in enumerate(dict.fromkeys(each.name for each in figure.spans)):
        starts, ends = np.array(sorted((s.start, s.end) for s in figure.spans if s.name == name)).T
        if span:
            starts, ends = visible_spans(starts, np.maximum.accumulate(ends), *span, bins)
        if len(starts):
            shade, hatch = _SHADES[index % len(_SHADES)]
            entries[name] = axes.broken_barh(
                list(zip(starts / scale, (ends - starts) / scale, strict=True)),
                (0, 1),
                transform=axes.get_xaxis_transform(),
                facecolor=shade,
                edgecolor="#a0a0a0",
                hatch=hatch,
                linewidth=0,
                zorder=0,
            )
    return entries


def _pens(figure: Figure) -> Iterator[dict[str, Any]]:
    lines = figure.lines
    groups = [index if line.colour is None else line.colour for index, line in enumerate(lines)]
    models = list(dict.fromkeys(n.legend or n.name for n in lines if n.style == "dashed"))
    is_series = figure.x_label == TIME_AXIS and any(len(n.x) > _FEW_POINTS for n in lines)
    for index, (line, group) in enumerate(zip(lines, groups, strict=True)):
        colour, marker = _COLOURS[group % len(_COLOURS)], _MARKERS[group % len(_MARKERS)]
        has_twin = sum(other.style == line.style for other in lines) > 1
        if line.style == "points":
            size = 3.5 if len(line.x) < _FEW_POINTS else 2
            yield {"color": colour, "ls": "none", "marker": marker, "ms": size, "mfc": "none"}
        elif is_series and len(lines) > 1:
            colour, dashes = _SERIES_PENS[group % len(_SERIES_PENS)]
            yield {"color": colour, "ls": dashes, "lw": 0.8 if index else 0.5}
        elif is_series:
            yield {"color": colour, "lw": 0.5}
        else:
            is_dashed = line.style == "dashed"
            dashes = "-"
            if is_dashed:
                dashes = _DASHES[models.index(line.legend or line.name) % len(_DASHES)]
            pen = {"color": colour, "ls": dashes, "lw": 1}
            fill, every = "white" if is_dashed else colour, (0.02 * (index % 7), 0.14)
            marked = {"marker": marker, "ms": 3.2, "mfc": fill}
            if line.has_lone_point and len(line.x) < _FEW_POINTS:
                yield pen | marked
            elif has_twin:
                yield pen | marked | {"markevery": every}
            else:
                yield pen


def _thinned(
    line: Line, figure: Figure, span: tuple[float, float] | None, bins: int
) -> tuple[Floats, Floats]:
    """Each step across keeps its highest and lowest value, so that no peak is lost."""
    x, y = (
        np.where(np.isfinite(own) & ((own > 0) | (not is_log)), own, np.nan)
        for own, is_log in ((line.x, figure.log_x), (line.y, figure.log_y))
    )
    if line.style == "points":
        kept = np.isfinite(x + y) & ((x >= span[0]) & (x <= span[1]) if span else True)
        x, y = x[kept], y[kept]
        if len(x) > _LONG_LINE:  # one for each spot of ink
            places = np.log(x) if figure.log_x else x, np.log(y) if figure.log_y else y
            spots = [np.round((p - p.min()) / (np.ptp(p) or 1) * bins / 4) for p in places]
            rows = np.unique(spots[0] * bins + spots[1], return_index=True)[1]
            x, y = x[rows], y[rows]
    elif span and line.gaps is not None:
        return Trace(x, y, line.gaps).envelope(*span, bins)
    elif span and len(x) > _LONG_LINE:
        return Trace.of(x, y).envelope(*span, bins)
    return x, y
