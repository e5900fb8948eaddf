"""The Clear air tab: open the sources, and study one ascent or a range of them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QLabel,
    QMenu,
    QPushButton,
)

from gui.analysis.instruments import Instruments
from gui.analysis.questions import TITLES
from gui.analysis.site import SiteButton
from gui.analysis.tabs.download_dialog import DownloadDialog
from gui.analysis.tabs.tab import Tab
from gui.analysis.workspace import Workspace
from gui.widgets.dates import date_edit, day_in, set_day
from gui.widgets.form import SettingsForm
from gui.widgets.lamp import Lamp, Tone
from gui.widgets.messages import ShortenedLabel, explain
from gui.widgets.page_view import PagesView
from gui.widgets.warnings_button import WarningsButton
from processing.atmosphere.ascents import QUANTITIES, RAIN, Ascent, compute_ascents, of_one_station
from processing.atmosphere.climate import Climate
from processing.errors import InputError
from processing.figures import Page
from processing.formats.soundings.stations import succession
from processing.reporting.clear_air import ascent_pages, retrieval_page
from processing.reporting.climatology import climatology_pages
from processing.utc import day_of, day_span
from processing.workers import Progress

_KINDS = {kind: TITLES[kind] for kind in ("soundings", "radiometer", "gnss", "weather")}
_EMPTY = (
    "A beacon gives only the excess attenuation. For the total, choose Sources: soundings, "
    "from files or a download, or radiometer, GNSS or surface-weather files."
)


class ClearAirTab(Tab):
    shows_days = shows_events = False

    def __init__(self, workspace: Workspace, air: Instruments) -> None:
        super().__init__(workspace)
        self._air, self._traced_for = air, object()
        self.ascents: list[Ascent] = []
        self._refusals: list[InputError] = []
        self.form = SettingsForm(air.sources.link, in_a_row=True)
        self.climate = QCheckBox("Monthly climate as a last resort")
        self.dry = QCheckBox("Leave out rain")
        self.dry.setChecked(True)
        self.badge, self.warnings = Lamp("SIMULATED", Tone.SIMULATED, 0.85), WarningsButton()
        self.status, self.pages = ShortenedLabel(), PagesView()
        self.ascent, self.quantity = QComboBox(minimumContentsLength=30), QComboBox()
        for name, label in QUANTITIES.items():
            self.quantity.addItem(label, name)
        self.quantity.setCurrentIndex(self.quantity.findData("total_db"))
        self.first, self.last = date_edit(), date_edit()
        days = QLabel("Range"), self.first, QLabel("to"), self.last
        self._choosers = [QLabel("Ascent"), self.ascent, *days, self.quantity, self.dry]
        controls = self._opening_button(), SiteButton(air.site), self.form, self.climate
        self._add_row(*controls, self.badge, self.status, self.warnings, stretching=self.status)
        self._add_row(*self._choosers)
        self._rows.addWidget(self.pages, 1)
        self.form.changed.connect(lambda: air.use_link(self.form.value()))
        self.climate.clicked.connect(lambda wanted: workspace.change(climate=wanted))
        self.ascent.activated.connect(self._draw)
        self.quantity.activated.connect(self._draw)
        for change in (self.dry.toggled, self.first.dateChanged, self.last.dateChanged):
            change.connect(self._draw)
        air.changed.connect(self.refresh)

    def _opening_button(self) -> QPushButton:
        button, menu = QPushButton("Sources"), QMenu(self)
        for kind, title in _KINDS.items():
            menu.addAction(f"{title} files…", partial(self._ask_for, kind, False))
            menu.addAction(f"{title} folder…", partial(self._ask_for, kind, True))
            menu.addSeparator()
        menu.addAction(
            "Download soundings…", lambda: DownloadDialog(self._air, self._workspace, self).open()
        )
        options = menu.addMenu("Reading options")
        menu.aboutToShow.connect(partial(self._air.questions.fill, options))
        menu.addAction("Close all", lambda: self._air.close(*_KINDS))
        button.setMenu(menu)
        return button

    def _ask_for(self, kind: str, folder: bool) -> None:
        title = f"Open {_KINDS[kind].lower()}"
        if folder:
            names = [QFileDialog.getExistingDirectory(self, title)]
        else:
            names = QFileDialog.getOpenFileNames(self, title)[0]
        if paths := [Path(name) for name in names if name]:
            self._air.open(kind, paths)

    def _compute(self) -> None:
        sources = self._air.sources
        self.form.set_value(sources.link)
        self.form.editors["frequency_ghz"].setEnabled(not self._workspace.study.channels)
        self.climate.setEnabled(
            self._air.site.is_known and self._air.site.profile.atmosphere.has_climate
        )
        self.climate.setChecked(sources.climate is not None)
        self.status.setText(self._air.status)
        if self._traced_for == (traced := (list(map(id, sources.soundings)), sources.link)):
            self._draw()
            return

        def adopt(result: tuple[list[Ascent], list[InputError]]) -> None:
            self._traced_for = traced
            self.ascents, self._refusals = result
            self._list_ascents()
            self._draw()

        self._jobs.start(
            "Tracing ascents", lambda p: compute_ascents(sources.soundings, sources.link, p), adopt
        )

    def _list_ascents(self) -> None:
        titles = [
            f"{a.sounding.when or a.sounding.path.name} {a.sounding.station}" for a in self.ascents
        ]
        if titles == [self.ascent.itemText(row) for row in range(self.ascent.count())]:
            return
        self.ascent.clear()
        self.ascent.addItems(titles)
        times_s = [a.sounding.time_s for a in self.ascents if a.sounding.when]
        earlier = sum(time_s < self._workspace.span_s[0] for time_s in times_s)
        self.ascent.setCurrentIndex(min(earlier, len(titles) - 1))
        if times_s:
            set_day(self.first, day_of(times_s[0]))
            set_day(self.last, day_of(times_s[-1]))

    def _draw(self) -> None:
        air, ascents, row = self._air, self.ascents, self.ascent.currentIndex()
        link, retrieval, quantity = air.sources.link, air.retrieval, self.quantity.currentData()
        start_s, end_s = day_span(day_in(self.first))[0], day_span(day_in(self.last))[1]
        left_out = {RAIN} if self.dry.isChecked() else set()
        simulated = any(a.sounding.simulated for a in ascents)
        simulated |= bool((brightness := air.sources.brightness) and brightness.simulated)
        atmosphere = air.site.profile.atmosphere
        is_ours = atmosphere.has_climate and all(
            a.sounding.station[-5:] in ("", *succession(atmosphere.wmo_station)) for a in ascents
        )
        self.badge.setVisible(simulated)
        self.warnings.set_warnings([*air.warnings, *map(str, self._refusals)])
        for widget in self._choosers:
            widget.setVisible(bool(ascents))

        def work(progress: Progress) -> Sequence[Page]:
            pages = [retrieval_page(retrieval, link)] if retrieval else []
            if not ascents:
                return pages or [Page("", _EMPTY)]
            climate = Climate.named(atmosphere.climate) if is_ours else None
            station = ascents[row].sounding.station[-5:]  # the range follows the ascent chosen
            chosen = [
                a
                for a in ascents
                if start_s <= a.sounding.time_s < end_s
                and not left_out & set(a.flags)
                and (not station or a.sounding.station[-5:] in ("", station))
            ]
            try:
                ranged = climatology_pages(of_one_station(chosen), link, quantity, climate)
            except InputError as error:
                ranged = [Page("Against time", explain(error), key="against-time")]
            return [*ascent_pages(ascents[row], link), *ranged, *pages]

        details = {"link": link} | ({"simulated": "yes"} if simulated else {})
        self._jobs.start(
            "Drawing the clear air", work, lambda pages: self.pages.show_pages(pages, details)
        )
