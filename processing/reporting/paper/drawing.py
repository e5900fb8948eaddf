"""Lay out figures at an exact width, and write them as PDF, SVG or PNG."""

from __future__ import annotations

import io
import logging
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import dates, style, ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Sheet
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

from processing.errors import InputError
from processing.figures import TIME_AXIS, Figure, caption_of
from processing.formats.text.marks import CREATOR
from processing.parameters import SettingError
from processing.reporting.finishing import Finish
from processing.reporting.paper.curves import Entries, draw_curves
from processing.reporting.paper.text import MM_PER_INCH, wrapped
from processing.utc import DAY_S, day_of

_PNG_DPI = 600  # what journals ask of line art
_STEPS_PER_MM, _EDGE_MM, _BETWEEN_MM = 12, 0.8, 2.5
_NOTE_PT, _TITLE_PT, _LINE_MM = 7, 8, 3.2
_LEAST_AXES_MM = 8
_STYLE: dict[Any, Any] = {
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": 7.5,
    "legend.fontsize": 7,
    "legend.title_fontsize": 7,
    "text.parse_math": False,  # a dollar sign in a user's text is a dollar sign
    "text.hinting": "none",  # so that text is as wide when it is measured as when it is printed
    "svg.fonttype": "none",
    "svg.hashsalt": "fadewatch",
    "pdf.fonttype": 42,  # TrueType; publishers refuse Type 3
    "axes.linewidth": 0.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#dddddd",
    "grid.linewidth": 0.3,
    "hatch.linewidth": 0.4,
    "lines.markeredgewidth": 0.5,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {"labelsize": 7, "major.width": 0.5, "minor.width": 0.3}.items()
    },
}
_IN_USE = threading.RLock()  # matplotlib's settings are global


@contextmanager
def house_style() -> Iterator[None]:
    """Whatever the user's own matplotlib settings are."""
    for name in ("fontTools", "matplotlib"):
        logging.getLogger(name).setLevel(logging.ERROR)
    with _IN_USE, style.context("default"), mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class _HouseSheet(Sheet):
    """Saved as it was laid out, whatever the user's settings are by then."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with house_style():
            super().savefig(*arguments, **options)

    def _repr_svg_(self) -> str:
        self.savefig(file := io.StringIO(), format="svg")
        return file.getvalue()


def new_sheet(width_mm: float, height_mm: float) -> Sheet:
    """Its display coordinates are tenths of a millimetre, from the bottom left."""
    sheet = _HouseSheet((width_mm / MM_PER_INCH, height_mm / MM_PER_INCH), dpi=10 * MM_PER_INCH)
    FigureCanvasAgg(sheet)
    return sheet


def height_for(panels: Sequence[Figure], width_mm: float) -> float:
    """In mm, with room for the legend."""
    entries = len({line.legend or line.name for panel in panels for line in panel.lines})
    entries += len({band.legend or band.name for panel in panels for band in panel.bands})
    legend_mm = 3.5 * np.ceil(entries / max(1, width_mm // 38))
    legend_mm += _LINE_MM * sum(map(len, _wording(panels, width_mm)))
    return float(max(50, 36 + 0.27 * width_mm) * (0.65 + 0.35 * len(panels)) + legend_mm)


def _wording(panels: Sequence[Figure], width_mm: float) -> tuple[list[str], list[str]]:
    """The lines of the title, and of the note."""
    room_mm = width_mm - 2 * _EDGE_MM
    return wrapped(panels[0].title, _TITLE_PT, room_mm), wrapped(panels[0].note, _NOTE_PT, room_mm)


def sheet_of(panels: Sequence[Figure], size: Finish, simulated: bool) -> Sheet:
    """The panels share their x axis."""
    with house_style():
        height_mm = size.height_mm or height_for(panels, size.width_mm)
        sheet = new_sheet(size.width_mm, height_mm)
        place(sheet, panels, Bbox.from_bounds(0, 0, size.width_mm, height_mm), simulated)
    return sheet


def drawn(panels: Sequence[Figure], kind: str, size: Finish, simulated: bool) -> bytes:
    """A file of this `kind`: "pdf", "svg" or "png". Its description is the caption."""
    about: dict[str, Any] = {
        "Subject" if kind == "pdf" else "Description": caption_of(panels) or None
    }
    if kind == "pdf":
        about |= {"CreationDate": None, "Creator": CREATOR}
    elif kind == "svg":
        about["Date"] = None
    # A whole number of pixels across, at a resolution that keeps the width exact.
    dpi = (round(size.width_mm / MM_PER_INCH * _PNG_DPI) + 1e-6) * MM_PER_INCH / size.width_mm
    sheet_of(panels, size, simulated).savefig(
        file := io.BytesIO(), format=kind, dpi=dpi, metadata=about
    )
    return file.getvalue()


def draw_on(given: Any, panels: Sequence[Figure], simulated: bool) -> Any:
    """On the user's axes, one for each panel or one to divide. Returns their figure."""
    every = list(np.ravel(given))
    if not all(isinstance(axes, Axes) for axes in every) or len(every) not in (1, len(panels)):
        raise InputError(
            f"ax must be matplotlib's axes: one, or one for each of {len(panels)} panels"
        )
    if len(every) < len(panels):
        from mpl_toolkits.axes_grid1 import make_axes_locatable

        divider = make_axes_locatable(every[0])
        every += [divider.append_axes("bottom", "100%", 0.1, sharex=every[0]) for _ in panels[1:]]
    width_mm = MM_PER_INCH * every[0].bbox.width / every[0].figure.dpi
    for axes, panel in zip(every, panels, strict=True):
        if entries := _draw_panel(axes, panel, _time_span(panels), width_mm):
            _worded(axes.legend(entries.values(), [""] * len(entries), fontsize="small"), entries)
    _share_x(every)
    if title := " ".join(filter(None, [panels[0].title, "(SIMULATED data)" * simulated])):
        every[0].set_title(title, parse_math=False)
    if note := panels[0].note:
        below: dict[str, Any] = {"xycoords": ("axes fraction", every[-1].xaxis.label), "va": "top"}
        every[-1].annotate(
            "\n".join(wrapped(note, _NOTE_PT, width_mm)),
            (0, -0.3),
            size=_NOTE_PT,
            parse_math=False,
            **below,
        )
    return every[0].figure


def _draw_panel(
    axes: Axes, panel: Figure, span: tuple[float, float] | None, width_mm: float
) -> Entries:
    entries = draw_curves(axes, panel, span, int(width_mm * _STEPS_PER_MM))
    if len(panel.lines) == 1 and panel.y_label.startswith(panel.lines[0].name):
        entries.pop(panel.lines[0].name, None)
    _scale(axes, panel, span, width_mm)
    return entries


def _share_x(every: Sequence[Axes]) -> None:
    for axes in every[:-1]:
        axes.set_xlabel("")
        axes.tick_params(labelbottom=False)


def _worded(legend: Legend, entries: Entries) -> Legend:
    """Set afterwards, since matplotlib drops a label that begins with an underscore."""
    for text, name in zip(legend.get_texts(), entries, strict=True):
        text.set(text=name, parse_math=False)
    return legend


def place(sheet: Sheet, panels: Sequence[Figure], box_mm: Bbox, simulated: bool) -> None:
    """Fill a box of the sheet: the legend at its top, where it covers no data, then the axes."""
    room, span = Bbox(10 * box_mm.padded(-_EDGE_MM).get_points()), _time_span(panels)
    every = [sheet.add_axes((0.1, 0.1, 0.8, 0.8)) for _ in panels]
    entries: Entries = {}
    for axes, panel in zip(every, panels, strict=True):
        entries |= _draw_panel(axes, panel, span, box_mm.width)
    (title, note), on_sheet = _wording(panels, box_mm.width), sheet.transFigure.inverted().transform
    if title:
        x, y = on_sheet((room.x0 + room.width / 2, room.y1))
        sheet.text(
            x,
            y,
            "\n".join(title),
            size=_TITLE_PT,
            ha="center",
            va="top",
        )
        room.y1 -= 10 * _LINE_MM * len(title) + 5
    if note:
        x, y = on_sheet(room.p0)
        sheet.text(x, y, "\n".join(note), size=_NOTE_PT, color="#444444", va="bottom")
        room.y0 += 10 * _LINE_MM * len(note) + 8
    _share_x(every)
    room.y1 -= _legend(sheet, entries, room, simulated)
    if room.height < 100 + 10 * (_LEAST_AXES_MM + _BETWEEN_MM) * len(every):
        raise SettingError("height_mm", "leaves no room for the axes under the legend")
    inner = room.padded(-100, -50)
    for turn in range(3):  # the ticks change with the size, and the margins with the ticks
        step = (inner.height + 10 * _BETWEEN_MM) / len(every)
        for row, axes in enumerate(reversed(every)):
            own_box = inner.x0, inner.y0 + row * step, inner.width, step - 10 * _BETWEEN_MM
            axes.set_position(Bbox.from_bounds(*own_box).transformed(sheet.transFigure.inverted()))
        used = Bbox.union([box for axes in every if (box := axes.get_tightbbox())])
        if turn < 2:
            inner = Bbox(inner.get_points() + room.get_points() - used.get_points())
    left = min(axes.yaxis.label.get_position()[0] for axes in every)
    for axes in every:
        axes.yaxis.set_label_coords((left - inner.x0) / inner.width, 0.5)


def _time_span(panels: Sequence[Figure]) -> tuple[float, float] | None:
    if panels[0].x_label != TIME_AXIS:
        return None
    if limits := panels[0].x_limits:
        return limits
    ends_s = [f(n.x) for p in panels for n in p.lines if len(n.x) for f in (np.nanmin, np.nanmax)]
    start_s, end_s = min(ends_s, default=0), max(ends_s, default=DAY_S)
    return (start_s, end_s) if end_s > start_s else (start_s - 60, end_s + 60)


class _SpacedDates(dates.AutoDateLocator):
    """Without a month's last tick where it would crowd the next month's first."""

    def __call__(self) -> Any:
        ticks = np.asarray(super().__call__())  # type: ignore[no-untyped-call]
        steps = np.diff(ticks, append=np.inf)
        return ticks[steps > 0.7 * steps[:-1].max(initial=0)]


def _scale(axes: Axes, panel: Figure, span: tuple[float, float] | None, width_mm: float) -> None:
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    if not (axes.lines or axes.patches):
        axes.text(0.5, 0.5, "no data", transform=axes.transAxes, ha="center")
        axes.set(xlim=(1, 10), ylim=(1, 10))
    for name, is_log, limits in (
        ("x", panel.log_x, panel.x_limits),
        ("y", panel.log_y, panel.y_limits),
    ):
        if is_log:
            axes.set(**{f"{name}scale": "log"})
            axis = axes.xaxis if name == "x" else axes.yaxis
            low, high = limits or axis.get_view_interval()
            subs = (1.0,) if high > 100 * low else (1, 2, 5) if high > 4 * low else range(1, 10)
            axis.set_major_locator(ticker.LogLocator(subs=subs))
            axis.set_major_formatter(lambda value, _: f"{value:g}".replace("e-0", "e−"))
            axis.set_minor_formatter(ticker.NullFormatter())
        if limits:
            axes.set(**{f"{name}lim": limits})
    if panel.x_ticks:
        axes.set_xticks(list(panel.x_ticks), list(panel.x_ticks.values()))
    if span:
        axes.set_xlim(span[0] / DAY_S, span[1] / DAY_S)
        most = max(5, int(width_mm / 16))
        fewest = 3 if most >= 8 else 2  # else no step of the locator's would suit some spans
        locator = _SpacedDates(UTC, minticks=fewest, maxticks=most)  # type: ignore[no-untyped-call]
        formatter = dates.ConciseDateFormatter(locator, UTC, show_offset=False)  # type: ignore[no-untyped-call]
        formatter.formats[2:] = "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"
        formatter.zero_formats[2:] = "%d %b", "%d %b", "%H:%M", "%H:%M:%S"
        axes.xaxis.set(major_locator=locator, major_formatter=formatter)
        days = dict.fromkeys(str(day_of(t)) for t in (span[0], max(span[0], span[1] - 1)))
        axes.set_xlabel(f"{TIME_AXIS}, {' to '.join(days)}")


def _legend(sheet: Sheet, entries: Entries, room: Bbox, simulated: bool) -> float:
    """In as few rows as fit. Returns its height."""
    if not (entries or simulated):
        return 0.0
    for columns in range(max(1, min(len(entries), 8)), 0, -1):
        legend = sheet.legend(
            list(entries.values()),
            [""] * len(entries),
            title="SIMULATED data" if simulated else None,
            ncols=columns,
            loc="upper center",
            bbox_to_anchor=room.transformed(sheet.transFigure.inverted()),
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            columnspacing=1.2,
            labelspacing=0.3,
            handlelength=2.4,
            handletextpad=0.5,
        )
        if (
            size := _worded(legend, entries).get_window_extent()
        ).width <= room.width or columns == 1:
            break
        legend.remove()
    return float(size.height) + 12
