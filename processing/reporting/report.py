"""A report as one HTML page. Whoever calls this draws the figures."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import resources
from processing.figures import Cell, Figure, Page, Table
from processing.reporting.statistics import EVENTS
from processing.statistics.campaign import Statistics
from processing.utc import day_of

_METHODS = {
    "auto": "The clear-sky reference is a Gaussian process fitted to the clear samples "
    "around each event and on the neighbouring days.",
    "ruler": "The reference is the level with each event bridged by a straight line, and "
    "then smoothed.",
    "template": "The reference is a Fourier template of a clear day.",
    "radiometer": "The baseline is the level plus the radiometer's attenuation, bridged "
    "across events.",
}
_COUNTING = (
    "Excess attenuation is the reference minus the level. Statistics are weighted by time. Loss "
    "of lock in a fade exceeds every level up to the dynamic range, and in clear sky is left out. "
    "A percentage is given only if it stands for at least five minutes and ten samples."
)
_DOUBTFUL = (
    "The clear-sky reference is in doubt on these days, which are listed worst first. They are "
    "counted in the statistics like any other, so look at them before you publish."
)
_MOST_LISTED = 12


def report_html(
    statistics: Statistics,
    pages: Sequence[Page],
    station: Mapping[str, Cell],
    picture: Callable[[Figure], str],
) -> str:
    """`picture` gives the address of a figure's image. All text is escaped."""
    import jinja2

    source, (start_s, end_s) = statistics.results.source, statistics.span_s
    days = " to ".join(
        dict.fromkeys(str(day_of(time_s)) for time_s in (start_s, max(start_s, end_s - 60)))
    )
    about = {
        "Station": source.get("station"),
        "Satellite": source.get("satellite"),
        "Frequency (GHz)": source.get("frequency_ghz"),
    }
    known = [(name, value) for name, value in (about | dict(station)).items() if value is not None]
    text = (
        "" if known else "The logs do not say which station, satellite or frequency they are from."
    )
    first = Page("Station", text, tables=[Table("", ("", ""), known)] if known else [])
    # Without a gauge, the events' chart would only repeat the first.
    body = [
        replace(p, figures=()) if p.title == EVENTS and len(p.figures) == 1 else p for p in pages
    ]
    lacking = " ".join(page.text for page in body if not (page.figures or page.tables))
    body = [page for page in body if page.figures or page.tables]
    body[1:1] = [Page("What this record cannot give", lacking)] if lacking else []
    body[1:1] = _days_to_check(statistics.results.summary, statistics.span_s)
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(
        resources.REPORT.read_text("utf-8")
    )
    html = template.render(
        title=f"{source.get('station') or station.get('Station') or 'Beacon'} attenuation, {days}",
        simulated=source.get("simulated") == "yes",
        pages=[first, *body, _methods(statistics.results.summary)],
        picture=picture,
        version=resources.VERSION,
    )
    return html.encode(errors="replace").decode()  # a file's name may not have been Unicode


def _cell(value: object) -> Cell:
    """A summary that has been edited may hold anything."""
    return value if value is None or isinstance(value, float) else str(value)


def _days_to_check(summary: Mapping[str, Any], span_s: tuple[float, float]) -> list[Page]:
    first, last = str(day_of(span_s[0])), str(day_of(max(span_s[0], span_s[1] - 60)))
    rows = [
        (_cell(day["day"]), _cell(day.get("doubt_db")), _listed(day.get("reasons")))
        for day in summary.get("days_to_check") or []
        if isinstance(day, dict) and first <= str(day.get("day")) <= last
    ]
    table = Table("", ("Day", "Doubt (dB)", "Why"), rows)
    return [Page("Days to look at", _DOUBTFUL, tables=[table])] if rows else []


def _listed(texts: object) -> Cell:
    return "; ".join(map(str, texts)) if isinstance(texts, list) else _cell(texts)


def _methods(summary: Mapping[str, Any]) -> Page:
    parameters, inputs = summary.get("parameters") or {}, summary.get("inputs") or []
    rows: list[tuple[Cell, Cell]] = [
        ("Processed by", f"Fadewatch {summary.get('program_version', '(version unknown)')}")
    ]
    rows += [("Method", _cell(summary.get("method")))]
    rows += [("Clear air", _cell(summary.get("clear_air") or "none"))]
    if seen_by := summary.get("rain_seen_by"):
        rows += [("Events found with the help of", _listed(seen_by))]
    for name, value in parameters.items():
        if isinstance(value, dict) and isinstance(value.get("sine_db"), list):
            value = f"of {value.get('day')}, {len(value['sine_db'])} harmonics"
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if value is not None:
            rows.append((name, _cell(value)))
    files: list[tuple[Cell, ...]] = [
        (
            str(each.get("path", "")).replace("\\", "/").rpartition("/")[2],
            _cell(each.get("column")),
            str(each.get("sha256"))[:16],
        )
        for each in inputs[:_MOST_LISTED]
    ]
    if more := inputs[_MOST_LISTED:]:
        files.append((f"and {len(more)} more, listed in summary.json", None, None))
    warnings = [
        (f"{text[:1].upper()}{text[1:]}",) for text in map(str, summary.get("warnings") or [])
    ]
    tables = [
        Table("Parameters", ("", ""), rows),
        Table("Inputs", ("File", "Column", "SHA-256 begins"), files),
    ]
    tables.append(Table("Warnings from processing", ("",), warnings[:_MOST_LISTED]))
    text = f"{_METHODS.get(str(summary.get('method')), '')} {_COUNTING}".strip()
    return Page("Methods", text, tables=[table for table in tables if table.rows])
