"""The Template tab: choose a clear day, see its fit, and lay it over the days shown."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QLabel,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from gui.analysis.tabs.method import MethodTab
from gui.analysis.tabs.template_view import TemplateView
from gui.analysis.workspace import Workspace
from gui.widgets.fitting import FlowRow
from gui.widgets.form import SettingsForm
from gui.widgets.messages import explain, show_message
from gui.widgets.saving import ask_where_to_save
from processing.atmosphere.clear_air import TypedClearAir
from processing.beacon.analysis import Analysis
from processing.beacon.template import FitSettings, Template, covers
from processing.errors import InputError
from processing.events import EventKind
from processing.series import Series
from processing.study.days import DaySummary, build_template, clearest_first, summarise_days
from processing.study.methods.template import TemplateMethod
from processing.study.recipe import Recipe
from processing.study.template_file import load_template, save_template
from processing.utc import DAY_S, day_span, duration
from processing.workers import Workers

_FINDING = "auto"  # the method by whose events a clear day is chosen and fitted
_NEARBY_S, _TRIED = 7 * DAY_S, 3
_FILES = "Templates (*.json);;All files (*)"


def _describe(day: DaySummary) -> str:
    found = {
        f"{duration(day.rain_s)} of rain": day.rain_s > 0,
        "a step": day.repointed,
        f"{duration(day.missing_s)} missing": day.missing_s > 600,
    }
    faults = [text for text, holds in found.items() if holds]
    return f"{day.day}: " + (", ".join(faults) or f"clear, {day.residual_db:.2f} dB RMS")


def _fitting(days: list[DaySummary], analysis: Analysis, start_s: float, end_s: float) -> int:
    """The daily pattern moves on. So of the clearest days, and then the nearest, one that fits."""
    rows = range(len(days))
    nearest = sorted(
        rows, key=lambda row: abs(day_span(days[row].day)[0] - start_s) or _NEARBY_S / 4
    )
    for row in dict.fromkeys([*rows[:_TRIED], *nearest[: 2 * _TRIED]]):
        with suppress(InputError):
            template = build_template(analysis, days[row].day).template
            if not Recipe(TemplateMethod(template)).attenuation(analysis, start_s, end_s).doubts:
                return row
    return 0


class TemplateTab(MethodTab):
    def __init__(self, workspace: Workspace, new_kind: Callable[[], EventKind]) -> None:
        super().__init__(workspace, TemplateMethod.name, new_kind)
        self.template: Template | None = None
        self._suggested_for: object = None
        self._followed: Path | None = None  # the study's template file, once it is in the list
        self.day = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.day.setToolTip("The days within a week of those shown, clearest first")
        self.fit_form = SettingsForm(FitSettings(), in_a_row=True)
        self.has_air, self.air_form = QCheckBox(), SettingsForm(TypedClearAir(), in_a_row=True)
        self.has_air.setToolTip(
            "Type in the clear air of the template's day, in place of any source"
        )
        self.air_form.setEnabled(False)
        self.form = SettingsForm(workspace.study.template_fit, in_a_row=True)
        self.show_fit = QPushButton("Show its fit")
        self.show_fit.setCheckable(True)
        self._store, load = QPushButton("Save…"), QPushButton("Load…")
        self.view, self._pages = TemplateView(), QStackedWidget()
        self._pages.addWidget(self._charts)
        self._pages.addWidget(self._fit_page())
        fitting = self.day, self.fit_form, self.show_fit
        self._add_row(QLabel("Template of"), *fitting, self._store, load)
        self._add_controls(self.form)
        self._rows.addWidget(self._pages, 1)
        for change in (self.day.activated, self.fit_form.changed, self.air_form.changed):
            change.connect(self._build)
        self.has_air.toggled.connect(self.air_form.setEnabled)
        self.has_air.toggled.connect(self._build)
        workspace.bind(self.form, "template_fit")
        self.show_fit.toggled.connect(self._pages.setCurrentIndex)
        self._store.clicked.connect(self._ask_and_store)
        load.clicked.connect(self._ask_and_load)
        workspace.events_changed.connect(self._follow_study)
        workspace.opened.connect(self._forget_fitted)
        self._use(None, "Looking for a clear day…")

    def _fit_page(self) -> QWidget:
        """The clear air is typed in beside the fit, so that a small screen has room for charts."""
        page = QWidget()
        rows = QVBoxLayout(page)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.addLayout(FlowRow(self.has_air, self.air_form))
        rows.addWidget(self.view, 1)
        return page

    def load(self, path: Path) -> None:
        try:
            load_template(path)
        except InputError as error:
            show_message(self, "Cannot load the template", explain(error))
        else:
            self._workspace.change(template=path)

    def _compute(self) -> None:
        workspace, (start_s, end_s) = self._workspace, self._workspace.span_s
        if workspace.campaign and self._suggested_for != (workspace.campaign, start_s, end_s):
            self._suggested_for, snapshot = (workspace.campaign, start_s, end_s), workspace.snapshot
            span_s = start_s - _NEARBY_S, end_s + _NEARBY_S

            def work(crew: Workers) -> tuple[list[DaySummary], int]:
                analysis = snapshot.analysis(span_s, crew, _FINDING)
                days = clearest_first(summarise_days(analysis, *span_s, crew))
                return days, _fitting(days, analysis, max(start_s, end_s - DAY_S), end_s)

            self._jobs.spread("Looking for clear days", work, lambda found: self._suggest(*found))
        super()._compute()

    def _suggest(self, days: list[DaySummary], best: int) -> None:
        """Whatever was chosen before stays chosen."""
        chosen, text = self.day.currentData(), self.day.currentText()
        self.day.clear()
        if chosen and chosen not in [day.day for day in days]:
            self.day.addItem(text, chosen)
        for day in days:
            self.day.addItem(_describe(day), day.day)
            if day.day == chosen:
                self.day.setCurrentIndex(self.day.count() - 1)
        if not chosen:
            self.day.setCurrentIndex(best)
            self._build()

    def _follow_study(self) -> None:
        """A template in a file becomes the choice. One that is fitted here is fitted again."""
        path = self._workspace.study["template"]
        if isinstance(path, Path) and path != self._followed:
            self.day.insertItem(0, f"from {path.name}", path)
            self.day.setCurrentIndex(0)
            self._followed = path
            self._build()
        elif isinstance(self.day.currentData(), date):
            self._build()

    def _forget_fitted(self) -> None:
        self.day.clear()
        self._suggested_for = self._followed = None
        if not isinstance(self._workspace.study["template"], Path):
            self._use(None, "Looking for a clear day…")
        self._follow_study()

    def _build(self) -> None:
        snapshot, chosen = self._workspace.snapshot, self.day.currentData()
        for widget in (self.fit_form, self.has_air):
            widget.setEnabled(not isinstance(chosen, Path))
        if chosen is None:
            self._use(None, "No day near these has enough clear sky. Load a template instead.")
            return
        harmonics = self.fit_form.value().harmonics
        typed = self.air_form.value() if self.has_air.isChecked() else None

        def work(crew: Workers) -> tuple[Template, Series | None]:
            if isinstance(chosen, Path):
                return load_template(chosen), None
            run = snapshot.run(day_span(chosen), crew, _FINDING)
            air = typed or run.recipe.clear_air
            built = build_template(
                run.analysis, chosen, harmonics, air if air and covers(air, chosen) else None
            )
            return built.template, built.clear

        def adopt(result: tuple[Template, Series | None]) -> None:
            if chosen == self.day.currentData():
                self.view.show_template(*result)
                self._use(result[0])

        self._jobs.spread(
            "Fitting the template", work, adopt, lambda error: self._use(None, explain(error))
        )

    def _use(self, template: Template | None, problem: str = "") -> None:
        was, self.template, chosen = self.template, template, self.day.currentData()
        self._store.setEnabled(template is not None)
        self._followed = chosen if isinstance(chosen, Path) else None
        if not template:
            self._withdraw(problem or self._problem)
        self._workspace.change(template=self._followed or template)
        if template and template != was:
            self._complain("")
            self.refresh()

    def _ask_and_store(self) -> None:
        assert self.template
        suggestion = f"template-{self.template.day}"
        try:
            if path := ask_where_to_save(self, "Save template", suggestion, {"Template": "json"}):
                save_template(self.template, path)
        except (InputError, OSError) as error:
            show_message(self, "Cannot save the template", explain(error))

    def _ask_and_load(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Load template", "", _FILES)[0]:
            self.load(Path(name))
