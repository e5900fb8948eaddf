"""The results that every campaign paper prints, with all beacons on one plot and in one table."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from processing.figures import Figure, Page
from processing.reporting import registry
from processing.reporting.cn_loss import in_words_of_cn, key_of_cn
from processing.reporting.exceedance import EVENTS_COLUMN
from processing.reporting.model_tests import model_tests_page
from processing.reporting.parts import BEACON, Lacking
from processing.statistics.across import Across
from processing.statistics.tables.record import deepest_events, without_months
from processing.tables import Table, merged_sentences, side_by_side, stacked

PREFIX = "paper-"
"""With which the keys of its tables begin."""

_EXCEEDED = ("time_percent", "measured_db", "predicted_db", "lower_limit_db", "upper_limit_db")
_MONTHLY = ("calendar_month", "1_percent_db", "0_1_percent_db", "0_01_percent_db")
_MOST_EVENTS = 5  # of each beacon


@dataclass(frozen=True, eq=False)
class ResultsSection:
    """Picks from the beacons' own pages, and joins what it picks.

    Attributes:
        across: The beacons' statistics.
        beacon_pages: Each one's own pages, by its name.
        across_pages: Those of the channels side by side.
    """

    across: Across
    beacon_pages: Mapping[str, Sequence[Page]]
    across_pages: Sequence[Page]

    @cached_property
    def pages(self) -> list[Page]:
        """Those that have anything to show, in the order in which they are read."""
        return [page for page in self._every_page() if page.figures or page.tables]

    @property
    def tables(self) -> list[Table]:
        """The tables that it has joined, whose keys begin with `PREFIX`."""
        return [t for page in self.pages for t in page.tables if t.key.startswith(PREFIX)]

    def _every_page(self) -> Iterator[Page]:
        yield self._page(
            "availability",
            self._figures("availability"),
            self._beside("availability", "availability", without_months),
        )
        in_common = self.across_pages[0].figures if self.across.in_common else ()
        excess = self._page(
            "excess",
            [*self._figures("exceedance"), *in_common],
            self._beside("excess", "excess-attenuation-exceeded", _main_rows),
        )
        yield replace(excess, text=excess.text.replace(f" {EVENTS_COLUMN}", ""))
        yield self._page(
            "total",
            self._figures("total-exceedance"),
            self._beside("total", "total-attenuation-exceeded", _choosing(_EXCEEDED[:3])),
        )
        yield from self._of_years_and_months()
        yield self._of_rain()
        yield from self._of_fades()
        yield self._page(
            "scintillation",
            self._figures("scintillation-depth", "scintillation-rain", *self._spectrum()),
        )
        for page in self.across_pages:
            if page.key.startswith(("scaling/", "xpd/")):
                yield replace(page, tables=page.tables[:1])
        yield self._page(
            "time-diversity",
            self._figures("time-diversity"),
            self._under("time-diversity", "time-diversity-gain", _rainy),
        )
        yield model_tests_page(self.across)
        yield self._page("events", [], self._under("events", "events", _deepest))

    def _of_years_and_months(self) -> Iterator[Page]:
        has_spread = bool(self._own_tables("excess-from-year-to-year"))
        yield self._page(
            "variability",
            self._figures("variability" if has_spread else "by-year")
            if self._has("by-year")
            else [],
            self._under("years", "excess-attenuation-by-year"),
            self._under("variability", "excess-from-year-to-year", _rainy),
            self._of_first("rain-variability", "rain-rate-from-year-to-year", _rainy),
            self._under("fade-variability", "fades-from-year-to-year"),
        )
        months = self._page(
            "worst-month",
            self._figures("calendar-months", "worst-month"),
            self._beside("months", "excess-attenuation-by-calendar-month", _choosing(_MONTHLY)),
            self._beside("worst-month", "worst-month", _rainy),
        )
        yield replace(months, title="The months, and the worst month", text="")

    def _of_rain(self) -> Page:
        first, rates = next(iter(self.across.beacons.values())), []
        with suppress(Lacking):
            rates = registry.OF_CHANNEL["rain-rate"].draw(first)
        tables = self._own_tables("rain-rate-and-attenuation-exceeded", _rates_first)
        listed = []
        if tables:
            # Beacons that were valid at the same times have the same rates beside them.
            shared = min(len(table.columns) for table in tables.values()) - 1
            starts = {tuple(row[:shared] for row in table.rows) for table in tables.values()}
            joined = side_by_side(tables, shared if len(starts) == 1 else 1)
            listed = [self._named("rain-rate", joined, tables)]
        return self._page("rain-rate", [*rates, *self._figures("attenuation-rain-rate")], listed)

    def _of_fades(self) -> Iterator[Page]:
        yield self._page(
            "fade-duration",
            self._figures("fade-probability", "fade-time"),
            self._under("fades", "number-of-fades-by-duration"),
        )
        figures = self._figures("fade-slope-density", "fade-slope-deviation")
        yield Page("Fade slope", figures=figures, key="fade-slope")

    def _spectrum(self) -> list[str]:
        """Return the name of the spectrum's figure, if any beacon's spectrum shows a corner."""
        spectra = (beacon.statistics.tally.spectrum for beacon in self.across.beacons.values())
        return ["scintillation-spectrum"] if any(each and each.fit for each in spectra) else []

    def _own_pages(self, key: str) -> dict[str, Page]:
        every = self.beacon_pages.items()
        return {name: page for name, pages in every for page in pages if page.key == key}

    def _has(self, key: str) -> bool:
        return bool(self._own_pages(key))

    def _page(self, key: str, figures: Sequence[Figure], *tables: Sequence[Table]) -> Page:
        """Return a page with the title and the text that the beacons' own of this key have."""
        pages = self._own_pages(key)
        if not pages:
            return Page("", key=key)
        text = merged_sentences({name: page.text for name, page in pages.items()})
        listed = [table for each in tables for table in each if table.length]
        return Page(next(iter(pages.values())).title, text, figures, listed, key=key)

    def _figures(self, *names: str) -> list[Figure]:
        panels = []
        for name in names:
            with suppress(Lacking):
                panels += registry.of_all_beacons(name, self.across)
        return panels

    def _own_tables(self, key: str, cut: _Cut | None = None) -> dict[str, Table]:
        keys = key, key_of_cn(key, "-")
        return {
            name: cut(table) if cut else table
            for name, pages in self.beacon_pages.items()
            for page in pages
            for table in page.tables
            if table.key in keys
        }

    def _beside(self, new_key: str, key: str, cut: _Cut | None = None) -> list[Table]:
        tables = self._own_tables(key, cut)
        return [self._named(new_key, side_by_side(tables), tables)] if tables else []

    def _under(self, new_key: str, key: str, cut: _Cut | None = None) -> list[Table]:
        tables = self._own_tables(key, cut)
        return [self._named(new_key, stacked(tables, BEACON), tables)] if tables else []

    def _of_first(self, new_key: str, key: str, cut: _Cut) -> list[Table]:
        """Return the first beacon's table of what all beacons share, such as the gauge."""
        tables = list(self._own_tables(key, cut).values())
        return [replace(table, key=PREFIX + new_key) for table in tables[:1]]

    def _named(self, new_key: str, table: Table, parts: Mapping[str, Table]) -> Table:
        title = in_words_of_cn(table.title) if self.across.is_cn_loss else table.title
        if len(parts) == 1 < len(self.across.beacons):
            title = f"{next(iter(parts))}: {title}"
        table = replace(table, key=PREFIX + new_key, title=title)
        if len(parts) > 1 and self.across.in_common:
            return table.stating(registry.OWN_TIME)
        return table


_Cut = Callable[[Table], Table]


def _choosing(keys: Sequence[str]) -> _Cut:
    return lambda table: table.choosing(keys)


def _main_rows(table: Table) -> Table:
    """Return the measured and the predicted excess and its limits, from 5 % of the time down."""
    rows = [at for at, percent in enumerate(table["time_percent"].tolist()) if percent <= 5]
    return (table.picking(rows) if rows else table).choosing(_EXCEEDED)


def _rates_first(table: Table) -> Table:
    keys = sorted((column.key for column in table.columns), key=lambda key: key.endswith("_db"))
    return _rainy(table).choosing(keys)


def _rainy(table: Table) -> Table:
    """Return a table's rows from 1 % of the time down, at the steps of 1 and 3 in each decade."""
    percents = table["time_percent"].tolist()
    rows = [at for at, p in enumerate(percents) if p <= 1 and f"{p:e}"[0] in "13"]
    return table.picking(rows) if len(rows) > 1 else table


def _deepest(table: Table) -> Table:
    return replace(deepest_events(table, _MOST_EVENTS), title="The deepest events")
