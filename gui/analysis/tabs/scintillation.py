"""The Scintillation tab: sigma against time, and its other views."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import (
    QButtonGroup,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QSplitter,
    QStackedWidget,
    QWidget,
)

from gui.analysis.tabs import scintillation_views as views
from gui.analysis.tabs.tab import Tab
from gui.analysis.workspace import Workspace
from gui.widgets.buttons import tool_button
from gui.widgets.cards import Numbers
from gui.widgets.form import SettingsForm
from gui.widgets.messages import ShortenedLabel, explain
from gui.widgets.time_chart import TimeChart
from processing.beacon.scintillation import State
from processing.events import EventKind
from processing.reporting.cn_loss import in_words_of_cn
from processing.sampling.envelope import Trace
from processing.study.scintillation_study import ScintillationStudy, study_scintillation
from processing.utc import day_of, day_span
from processing.workers import Workers


class ScintillationTab(Tab):
    def __init__(self, workspace: Workspace, new_kind: Callable[[], EventKind]) -> None:
        super().__init__(workspace)
        self.study: ScintillationStudy | None = None
        self.form = SettingsForm(workspace.study.scintillation, in_a_row=True)
        self.message, self.numbers = ShortenedLabel(), Numbers()
        self.sigma_chart = TimeChart("Sigma (dB)", views.STATE_INKS, marks=False)
        self.sigma_chart.decimals = 3
        self._link([self.sigma_chart], new_kind)
        self.against_rain, self.two_days = views.AgainstRain(), views.TwoDays()
        self.spread, self.cycle = views.Distribution(), views.DailyCycle()
        self.spectrum, self.two_days_rain = views.PowerSpectrum(), views.TwoDaysAgainstRain()
        self._pair = QSplitter(childrenCollapsible=False)
        self._pair.addWidget(self.two_days)
        self._pair.addWidget(self.two_days_rain)
        self.other_day = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._other = QWidget()
        row = QHBoxLayout(self._other)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(QLabel("First day shown, beside"))
        row.addWidget(self.other_day)
        self._other.hide()
        pages = {
            "Against time": self.sigma_chart,
            "Against attenuation": self.against_rain,
            "Two days": self._pair,
            "Distribution": self.spread,
            "Daily cycle": self.cycle,
            "Spectrum": self.spectrum,
        }
        self.choice, self._pages, buttons = QButtonGroup(self), QStackedWidget(), QWidget()
        row = QHBoxLayout(buttons)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        for index, (title, page) in enumerate(pages.items()):
            row.addWidget(button := tool_button(title, checkable=True))
            button.setChecked(index == 0)
            self.choice.addButton(button, index)
            self._pages.addWidget(page)
        self._rows.addWidget(self.numbers)
        self._add_row(buttons, self.form, self._other)
        self._rows.addWidget(self._pages, 1)
        self._rows.addWidget(self.message)
        self.choice.idClicked.connect(self._turn_to)
        workspace.bind(self.form, "scintillation")
        self.other_day.activated.connect(self._compare_days)
        workspace.opened.connect(self._list_days)

    def _list_days(self) -> None:
        self.study = None
        self.message.clear()
        self.numbers.show_numbers({})
        self.sigma_chart.set_traces({})
        for chart in (
            self.against_rain,
            self.two_days,
            self.two_days_rain,
            self.spread,
            self.cycle,
            self.spectrum,
        ):
            chart.set_data({})
        self.other_day.clear()
        for day in self._workspace.campaign.days if self._workspace.campaign else ():
            self.other_day.addItem(str(day), day)
        before = self.other_day.findText(str(day_of(self._workspace.span_s[0]))) - 1
        self.other_day.setCurrentIndex(before if before >= 0 else self.other_day.count() - 1)

    def _turn_to(self, index: int) -> None:
        self._pages.setCurrentIndex(index)
        self._other.setVisible(self._pages.currentWidget() is self._pair)
        self._compare_days()
        self._explain()

    def _study(self, span_s: tuple[float, float]) -> Callable[[Workers], ScintillationStudy]:
        snapshot = self._workspace.snapshot

        def work(crew: Workers) -> ScintillationStudy:
            run = snapshot.run(span_s, crew)
            return study_scintillation(run, *span_s, crew)

        return work

    def _compute(self) -> None:
        if self._workspace.campaign:
            work = self._study(self._workspace.span_s)
            self._jobs.spread(
                "Scintillation", work, self._show, lambda e: self.message.setText(f"! {explain(e)}")
            )

    def _compare_days(self) -> None:
        if self.study and self._pages.currentWidget() is self._pair:
            first, day = day_of(self._workspace.span_s[0]), self.other_day.currentData()
            own = self.study.windows.between(*day_span(first))

            def show(other: ScintillationStudy) -> None:
                for chart in (self.two_days, self.two_days_rain):
                    chart.show_days({first: own, day: other.windows})

            self._jobs.spread("Scintillation of the other day", self._study(day_span(day)), show)

    def _show(self, study: ScintillationStudy) -> None:
        self.study, windows = study, study.windows
        self.numbers.show_numbers(views.mean_sigmas(study))
        campaign, label = self._workspace.campaign, views.MEAN_EXCESS
        if campaign and campaign.quantity == "cn" and not self._workspace.study["system_noise_k"]:
            label = in_words_of_cn(label)
        for against_rain in (self.against_rain, self.two_days_rain):
            against_rain.set_x_label(label)
        for chart in (self.against_rain, self.spread, self.cycle, self.spectrum):
            chart.show_study(study)
        sigma = Trace.of(windows.time_s, windows.sigma_db)
        traces = {
            title: sigma.with_values(np.where(windows.state == state, sigma.values, np.nan))
            for title, state in zip(views.STATE_INKS, State, strict=True)
        }
        self.sigma_chart.set_traces(traces)
        self._compare_days()
        self._explain()

    def _explain(self) -> None:
        if self.study and self.study.why_none:
            self.message.setText(f"! {self.study.why_none.capitalize()}.")
        elif self.study and self._pages.currentWidget() is self.spectrum:
            self.message.setText(views.spectrum_text(self.study))
        elif self.study:
            self.message.setText("To change what counts in rain, mark it steady or unsteady.")
