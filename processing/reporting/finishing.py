"""How a figure is finished: its size, limits and wording, and several results on one plot."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.errors import InputError
from processing.figures import TIME_AXIS, Figure, Line
from processing.parameters import Parameter, SettingError, Settings
from processing.tables import merged_sentences

COLUMN_MM, PAGE_MM = 88.0, 180.0  # one column of a journal's page, and both
_FINITE = (-1e12, 1e12)


@dataclass(frozen=True, kw_only=True)
class Finish(Settings):
    """The look of a figure on paper."""

    width_mm: float = Parameter(
        "Width",
        "mm",
        (40, 500),
        decimals=1,
        hint=f"{COLUMN_MM:g} for a column, {PAGE_MM:g} for a page",
    ).field(COLUMN_MM)
    height_mm: float | None = Parameter(
        "Height", "mm", (30, 500), hint="by default to suit the width"
    ).field(None)
    xlim: tuple[float, ...] = Parameter("X limits", "", _FINITE, hint="as in 0,20").field(())
    ylim: tuple[float, ...] = Parameter(
        "Y limits", "", _FINITE, hint="as in 0.001,10; or a pair for each panel, from the top"
    ).field(())
    title: str | None = Parameter("Title", hint="above the figure").field(None)
    labels: tuple[str, ...] = Parameter(
        "Legend", hint="a label for each curve in turn, or for each of the results compared"
    ).field(())
    with_note: bool = Parameter("Note", hint="say on the figure why a curve ends").field(True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, own in {"xlim": self.xlim, "ylim": self.ylim}.items():
            is_paired = len(own) % 2 == 0 and (name == "ylim" or len(own) <= 2)
            if not is_paired or any(np.greater_equal(own[::2], own[1::2])):
                raise SettingError(name, "takes a lower limit and a higher one, as in 0,20")
        if len(set(self.labels)) < len(self.labels):
            raise SettingError("labels", "must differ")


def finished(panels: Sequence[Figure], finish: Finish) -> list[Figure]:
    """With these limits and this wording. One pair of y limits is for the attenuation's panel."""
    pairs, first = list(zip(finish.ylim[::2], finish.ylim[1::2], strict=True)), panels[0]
    fades = (at for at, panel in enumerate(panels) if panel.y_label.startswith(("Excess", "Loss")))
    main = next(fades, 0)
    y_limits = dict(enumerate(pairs, main if len(pairs) == 1 else 0))
    names = list(dict.fromkeys(n.name for p in panels for n in p.lines if np.isfinite(n.y).any()))
    if finish.xlim and first.x_label == TIME_AXIS:
        raise SettingError("xlim", "is not for a time axis; give `start` and `end`")
    if len(pairs) > len(panels):
        raise SettingError("ylim", "has more pairs than the figure has panels")
    if len(finish.labels) > len(names):
        raise SettingError(
            "labels", f"has more than the figure's curves, which are: {'; '.join(names)}"
        )
    lowest = {"xlim": finish.xlim[:1] * first.log_x}
    lowest["ylim"] = tuple(low for at, (low, _) in y_limits.items() if panels[at].log_y)
    for name in (name for name, own in lowest.items() if min(own, default=1) <= 0):
        raise SettingError(name, "must be above 0, since that axis is logarithmic")
    renamed = dict(zip(names, finish.labels, strict=False))
    return [
        replace(
            panel,
            lines=[
                replace(line, name=renamed[line.name], legend="") if line.name in renamed else line
                for line in panel.lines
            ],
            x_limits=(finish.xlim[0], finish.xlim[1]) if finish.xlim else panel.x_limits,
            y_limits=y_limits.get(at, panel.y_limits),
            title=panel.title if finish.title is None else finish.title,
            note=panel.note if finish.with_note else "",
        )
        for at, panel in enumerate(panels)
    ]


def overlaid(drawings: Mapping[str, Sequence[Figure]]) -> list[Figure]:
    """One figure of several results, by their labels. A shared prediction is drawn once."""
    if len({tuple((p.x_label, p.y_label) for p in own) for own in drawings.values()}) > 1:
        raise InputError(
            "these results give figures with different panels, which cannot be laid together"
        )
    return [
        _overlaid(dict(zip(drawings, row, strict=True)))
        for row in zip(*drawings.values(), strict=True)
    ]


def _overlaid(panels: Mapping[str, Figure]) -> Figure:
    first, lines, bands = next(iter(panels.values())), list[Line](), []
    every = [line for panel in panels.values() for line in panel.lines]
    colours: dict[object, int] = {}
    for label, panel in panels.items():
        measured = [line for line in panel.lines if line.style != "dashed"]
        for at, line in enumerate(panel.lines):
            twins = [other for other in every if _is_same(line, other)]
            if line.style == "dashed" and len(twins) == len(panels) > 1:
                if panel is first:
                    lines.append(line)
                continue
            group = at if line.colour is None else line.colour
            colour = colours.setdefault((label, 0 if len(measured) == 1 else group), len(colours))
            name = label if [line] == measured else f"{label}: {line.name}"
            legend = (line.legend or line.name) if line.style == "dashed" else ""
            lines.append(replace(line, name=name, colour=colour, legend=legend))
        for band in panel.bands:
            if not band.is_predicted:
                name, colour = f"{label}: {band.name}", colours.get((label, 0), 0)
                bands.append(replace(band, name=name, colour=colour, legend=band.name))

    return replace(
        first,
        lines=sorted(lines, key=lambda line: line.style == "dashed"),
        bands=bands,
        x_limits=_widest([panel.x_limits for panel in panels.values()]),
        y_limits=_widest([panel.y_limits for panel in panels.values()]),
        spans=list(dict.fromkeys(span for panel in panels.values() for span in panel.spans)),
        title=first.title if len({panel.title for panel in panels.values()}) == 1 else "",
        note=merged_sentences({label: panel.note for label, panel in panels.items()}),
        definitions=merged_sentences({label: panel.definitions for label, panel in panels.items()}),
    )


def _widest(every: Sequence[tuple[float, float] | None]) -> tuple[float, float] | None:
    ends = [end for limits in every for end in limits or ()]
    return (min(ends), max(ends)) if ends else None


def _is_same(one: Line, other: Line) -> bool:
    pairs = (one.x, other.x), (one.y, other.y)
    return one.name == other.name and all(np.array_equal(*pair, equal_nan=True) for pair in pairs)
