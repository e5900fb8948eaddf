"""The pages of one channel's statistics, in the order in which they are read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from processing.figures import Page
from processing.reporting import scintillation
from processing.reporting.air_parts import of_ascents, parts_page
from processing.reporting.cn_loss import EXPLANATION, page_of_cn
from processing.reporting.conditioned import calendar_month_page, conditioned_pages, period_pages
from processing.reporting.durations import duration_pages
from processing.reporting.exceedance import distribution_pages, worst_month_page
from processing.reporting.main_figures import main_figures, record_figures
from processing.reporting.radiating import tmr_pages
from processing.reporting.rain_rate import rain_rate_page
from processing.reporting.record import availability_page, events_page
from processing.reporting.sky_noise import sky_noise_page
from processing.reporting.slopes import slope_pages
from processing.reporting.time_diversity import time_diversity_page
from processing.reporting.variability import variability_page
from processing.statistics.channel import ChannelStatistics
from processing.tables import as_key


def channel_pages(channel: ChannelStatistics) -> list[Page]:
    """Return a channel's pages, for the console, the terminal and the report."""
    of_record = record_figures(channel.statistics)
    pages = [
        replace(page, numbers=main_figures(page, of_record))
        for page in _pages(channel)
        if not page.is_blank
    ]
    if channel.statistics.is_cn_loss:
        pages = [page_of_cn(page) for page in pages]
        pages[0] = replace(pages[0], text=f"{EXPLANATION} {pages[0].text}")
    return pages


def _pages(channel: ChannelStatistics) -> Iterator[Page]:
    yield availability_page(channel)
    yield from distribution_pages(channel)
    yield from period_pages(channel)
    yield variability_page(channel)
    yield calendar_month_page(channel)
    yield worst_month_page(channel)
    yield from conditioned_pages(channel)
    if channel.gauge:
        yield rain_rate_page(channel)
    yield from duration_pages(channel)
    yield from slope_pages(channel)
    yield time_diversity_page(channel)
    yield scintillation.scintillation_page(channel)
    yield scintillation.spectrum_page(channel)
    yield scintillation.sigma_in_rain_page(channel)
    yield scintillation.two_days_page(channel)
    if channel.dry_ascents and channel.link:
        yield scintillation.water_page(channel)
        yield parts_page(channel.dry_ascents).stating(of_ascents(channel))
        for page in tmr_pages(channel.dry_ascents, channel.link, channel.climate):
            yield page.stating(of_ascents(channel))
    if len(channel.statistics.tally.total_db):
        yield sky_noise_page(channel)
    yield events_page(channel)


def of_channel(name: str, page: Page) -> Page:
    """Return a page with its channel's name before its title and key, and those of its tables."""
    if not name:
        return page
    tables = [
        replace(
            table,
            key=channel_key(name, table.key),
            title=f"{name}: {table.title}" if table.title else "",
        )
        for table in page.tables
    ]
    key = channel_key(name, page.key)
    return replace(page, title=f"{name}: {page.title}", tables=tables, key=key)


def channel_key(name: str, key: str) -> str:
    """Return the key that a channel's page or table has among those of all channels."""
    return as_key(f"{name}-{key}", "-")
