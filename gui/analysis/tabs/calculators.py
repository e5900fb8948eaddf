"""The Calculators tab: a form that follows from each calculator's description, and its answer."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QWidget,
)

from gui.analysis.instruments import Instruments
from gui.analysis.tabs.tab import Tab
from gui.analysis.workspace import Workspace
from gui.widgets.messages import explain, plain_label
from gui.widgets.page_view import PageView
from processing.errors import InputError
from processing.figures import Page
from processing.parameters import SettingError
from processing.prediction import StationPath
from processing.prediction.calculators import SUBJECTS
from processing.prediction.calculators.calculator import Calculator
from processing.prediction.site import station_path
from station.settings.profile_file import with_maps


class CalculatorForm(QWidget):
    def __init__(self, calculator: Calculator, station: StationPath, view: PageView) -> None:
        super().__init__()
        self._calculator, self._station, self._view = calculator, station, view
        self.editors: dict[str, QLineEdit | QComboBox] = {}
        self.complaints = {name: plain_label(wrap=True, bold=True) for name in calculator.inputs}
        self.extrapolate, self._layout = QCheckBox("Go beyond the model's range"), QFormLayout(self)
        for name, text in calculator.first_texts(station).items():
            editor: QLineEdit | QComboBox
            parameter = calculator.inputs[name]
            if parameter.choices:
                editor = QComboBox()
                editor.addItems([str(choice) for choice in parameter.choices])
                editor.setCurrentText(text)
                editor.activated.connect(self.calculate)
            else:
                editor = QLineEdit(text)
                editor.setPlaceholderText("optional" if parameter.optional else "")
                editor.textEdited.connect(self.calculate)
            editor.setToolTip(parameter.allowed)
            self.editors[name] = editor
            unit = f" ({parameter.unit})" if parameter.unit else ""
            self._layout.addRow(parameter.label + unit, editor)
            self._layout.addRow(self.complaints[name])
        if calculator.can_extrapolate:
            self._layout.addRow(self.extrapolate)
        self.extrapolate.toggled.connect(self.calculate)
        self._layout.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)

    def calculate(self) -> None:
        texts = {
            name: e.text() if isinstance(e, QLineEdit) else e.currentText()
            for name, e in self.editors.items()
        }
        problems = {}
        for name, parameter in self._calculator.inputs.items():
            try:
                self._calculator.read(name, texts[name], self.extrapolate.isChecked())
            except SettingError as error:
                problems[name] = f"! {parameter.label} {error.complaint}."
        for name, label in self.complaints.items():
            label.setText(problems.get(name, ""))
            self._layout.setRowVisible(label, name in problems)
        try:
            page = Page("", "Correct the form for an answer.")
            if not problems:
                answer = self._calculator.answer(texts, self._station, self.extrapolate.isChecked())
                page = self._calculator.page(answer)
        except InputError as error:
            page = Page("", f"! {explain(error)}")
        self._view.show_page(page)


class CalculatorsTab(Tab):
    shows_days = shows_events = False

    def __init__(self, workspace: Workspace, air: Instruments) -> None:
        super().__init__(workspace)
        self._air, self._filled_from = air, object()
        self._station: StationPath | None = None
        self.form: CalculatorForm | None = None
        self._forms: dict[int, CalculatorForm] = {}  # which keep what was typed
        self.names = QListWidget()
        self._holder = QScrollArea(widgetResizable=True)
        self.view = PageView()
        self._rows_of: dict[int, Calculator] = {}
        for subject, calculators in SUBJECTS.items():
            heading = QListWidgetItem(subject, self.names)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            heading.setFont(plain_label(bold=True).font())
            for calculator in calculators:
                self._rows_of[self.names.count()] = calculator
                self.names.addItem(f"   {calculator.title}")
        self.names.setCurrentRow(1)
        self._starts = plain_label()
        self._add_row(self._starts)
        self.names.setFixedWidth(self.names.sizeHintForColumn(0) + 28)
        self._holder.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 46))
        row = QHBoxLayout()
        for widget in (self.names, self._holder, self.view):
            row.addWidget(widget, int(widget is self.view))
        self._rows.addLayout(row, 1)
        self.names.currentRowChanged.connect(self._show)
        air.site.profile_changed.connect(self.refresh)

    def _compute(self) -> None:
        def adopt(station: StationPath) -> None:
            self._station, self._forms = station, {}
            self._show()

        if self._filled_from is not (profile := self._air.site.profile):
            self._filled_from = profile
            self._starts.setText(f"The forms start from the values of {profile.site.name}.")
            self._jobs.start(
                "Reading the station's climate",
                lambda _: station_path(with_maps(profile).facts()),
                adopt,
                cancellable=False,
            )

    def _show(self) -> None:
        if self._station and self.names.currentRow() in self._rows_of:
            if (row := self.names.currentRow()) not in self._forms:
                calculator = self._rows_of[row]
                self._forms[row] = CalculatorForm(calculator, self._station, self.view)
            self._holder.takeWidget()
            self.form = self._forms[row]
            self.form.calculate()
            self._holder.setWidget(self.form)
