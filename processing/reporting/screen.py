"""One screen of a campaign's statistics: its period, availability, range, main table and scores."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import replace

from processing.figures import Page
from processing.reporting import definitions
from processing.reporting.cn_loss import EXPLANATION, page_of_cn
from processing.reporting.exceedance import NO_STATION
from processing.reporting.model_tests import model_tests_page
from processing.reporting.record import TOTAL_AS_GIVEN, is_total_as_given
from processing.reporting.registry import OWN_TIME
from processing.reporting.report import title_of
from processing.statistics.across import Across
from processing.statistics.channel import ChannelStatistics
from processing.statistics.tables import exceedance
from processing.statistics.tables.model_tests import model_test_table
from processing.tables import Table, merged_sentences, side_by_side
from processing.utc import duration

_PERCENTS = (5, 1, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
_WIDTH = 100
_REST = "For all the other statistics, give --all, --json or --out."


def screen_text(across: Across) -> str:
    """Return the text, in which the beacons stand side by side."""
    first = next(iter(across.beacons.values()))
    is_simulated = first.statistics.results.source.get("simulated") == "yes"
    lines = [title_of(first) + (" (SIMULATED data)" if is_simulated else "")]
    lines += [_of_record(name, beacon) for name, beacon in across.beacons.items()]
    for note in dict.fromkeys(_notes(across)):
        lines += textwrap.wrap(note, _WIDTH)
    page = Page("", tables=[_main_table(across), *_scores(across)])
    page = page_of_cn(page) if across.is_cn_loss else page
    return "\n\n".join(["\n".join(lines), page.as_text(), _REST])


def _of_record(name: str, beacon: ChannelStatistics) -> str:
    statistics = beacon.statistics
    parts = [f"Availability {statistics.whole.availability_percent:.2f} %"]
    if statistics.dynamic_range_db is None:
        parts.append("no fade went beyond the dynamic range")
    else:
        parts.append(f"dynamic range {statistics.dynamic_range_db:g} dB")
    if statistics.tally.seconds["unlocked"]:
        parts.append(f"lock lost in fades for {duration(statistics.tally.seconds['unlocked'])}")
    parts.append("1 event" if len(statistics.events) == 1 else f"{len(statistics.events)} events")
    return (f"{name}: " if name else "") + "; ".join(parts) + "."


def _notes(across: Across) -> Iterator[str]:
    yield merged_sentences(
        {
            name: definitions.exceedance(
                each.statistics, each.statistics.whole.exceedances["excess"]
            )
            for name, each in across.beacons.items()
        }
    )
    if across.in_common:
        yield OWN_TIME
    for beacon in across.beacons.values():
        refusal = exceedance.Predictions.of(beacon.fading_path).refusal
        if refusal:
            yield f"A prediction is missing: {refusal}."
        if is_total_as_given(beacon.statistics):
            yield TOTAL_AS_GIVEN
    if across.is_cn_loss:
        yield EXPLANATION
    elif not any(beacon.path for beacon in across.beacons.values()):
        yield NO_STATION
    else:
        yield model_tests_page(across).text


def _main_table(across: Across) -> Table:
    tables = {}
    for name, beacon in across.beacons.items():
        model = exceedance.Predictions.of(beacon.fading_path).models.get("excess")
        table = exceedance.percentile_table(beacon, "excess", model, _PERCENTS)
        tables[name] = table.choosing(["time_percent", "measured_db", "predicted_db"])
    return replace(side_by_side(tables), definitions="").abridged()


def _scores(across: Across) -> list[Table]:
    keys = ["statistic", "model", "mean", "deviation", "rms"]
    if len(across.beacons) > 1:
        keys.remove("deviation")
    tables = {name: model_test_table(across, name).choosing(keys) for name in across.beacons}
    table = replace(side_by_side(tables, shared=2), title="Model tests, by ITU-R P.311")
    return [table] if table.length else []
