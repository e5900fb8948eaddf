"""Write a figure or a report, in the format that its name ends in."""

from __future__ import annotations

import base64
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import resources
from processing.errors import InputError
from processing.figures import TIME_AXIS, Figure, caption_of, drawings
from processing.formats.results.chart_table import TIME, ChartTable, format_chart_table
from processing.formats.results.output_file import refuse_to_replace, write_output
from processing.formats.writing.ownership import Tell, warn
from processing.formats.writing.stage import staged
from processing.reporting.finishing import PAGE_MM, Finish
from processing.reporting.report import Report

FIGURE_KINDS, REPORT_KINDS = ("pdf", "svg", "png", "csv"), ("html", "htm", "pdf")


def kind_of(out: Path, kinds: Sequence[str]) -> str:
    if (kind := out.suffix.lower().lstrip(".")) not in kinds:
        *others, last = (f".{each}" for each in kinds if each != "htm")
        raise InputError(f"the name must end in {', '.join(others)} or {last}", out)
    return kind


def write_figure(
    panels: Sequence[Figure],
    out: Path,
    size: Finish | None = None,
    details: Mapping[str, object] | None = None,
) -> None:
    """As CSV it is the numbers in view, before any thinning for the pen, under these `details`."""
    said = {"title": panels[0].title, "definitions": caption_of(panels), "note": panels[0].note}
    details = {**(details or {}), **{key: text for key, text in said.items() if text}}
    if (kind := kind_of(out, FIGURE_KINDS)) == "csv":
        content = format_chart_table(numbers_of(panels), details)
    else:
        from processing.reporting.paper.drawing import drawn

        content = drawn(panels, kind, size or Finish(), details.get("simulated") == "yes")
    write_output(out, content)


def write_figure_and_numbers(
    panels: Sequence[Figure],
    out: Path,
    size: Finish,
    details: Mapping[str, object],
    inputs: Collection[Path] = (),
    tell: Tell = warn,
) -> list[Path]:
    """Write a figure, and its numbers as CSV under the same name. Return both files.

    The user has not named the second, so a file of theirs in its place is moved aside.
    """
    numbers = out.with_suffix(".csv")
    paths = list(dict.fromkeys([out, numbers]))
    for path in paths:
        refuse_to_replace(path, inputs)
    with staged(out.parent, inputs, tell) as stage:
        stage.replaceable.add(out.name)
        for path in paths:
            write_figure(panels, stage.path / path.name, size, details)
    return paths


def numbers_of(panels: Sequence[Figure]) -> ChartTable:
    is_timed, curves = panels[0].x_label == TIME_AXIS, {}
    span_s = panels[0].x_limits if is_timed else None
    for line in (line for panel in panels for line in panel.lines):
        rows = (line.x >= span_s[0]) & (line.x < span_s[1]) if span_s else slice(None)
        curves[line.name] = line.x[rows], line.y[rows]
    for band in (band for panel in panels for band in panel.bands if band.is_sideways):
        curves |= {
            f"{band.name}, {n}": (x, band.x) for n, x in (("lower", band.low), ("upper", band.high))
        }
    y_label = "; ".join(panel.y_label for panel in panels)
    return ChartTable.of(TIME if is_timed else panels[0].x_label, curves, y_label)


def write_report(report: Report, out: Path) -> None:
    if kind_of(out, REPORT_KINDS) == "pdf":
        from processing.reporting.paper.pdf import report_pdf

        content = report_pdf(report)
    else:
        content = _html(report)
    write_output(out, content)


def _html(report: Report) -> bytes:
    """One file that needs no other. All text is escaped."""
    import jinja2

    from processing.reporting.paper.drawing import drawn

    def picture(panels: Sequence[Figure]) -> str:
        drawing = drawn(panels, "svg", Finish(width_mm=PAGE_MM), report.simulated)
        return "data:image/svg+xml;base64," + base64.b64encode(drawing).decode()

    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(
        resources.REPORT.read_text("utf-8")
    )
    said = {"report": report, "drawings": drawings, "picture": picture, "caption_of": caption_of}
    return template.render(said, version=resources.VERSION).encode(errors="replace")
