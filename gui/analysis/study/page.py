"""The Study page: the files, the site, the method and the definitions, and whether they are run."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal, SignalInstance
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QVBoxLayout, QWidget

from gui.analysis.instruments import Instruments
from gui.analysis.opener import Opener
from gui.analysis.study.columns import ColumnsCard
from gui.analysis.study.sections import Fields, Files, Items
from gui.analysis.tabs.method import TITLES
from gui.analysis.tabs.tab import Tab
from gui.analysis.workspace import Workspace
from gui.theme import GAP, MARGIN
from gui.widgets.buttons import leading_button, tool_button
from gui.widgets.cards import Card, Fold
from gui.widgets.fitting import Scrolled
from gui.widgets.lamp import Lamp, Tone
from gui.widgets.messages import ShortenedLabel, explain
from processing.formats.results.channels import holds_results
from processing.study.fields import INSTRUMENTS, FigureChoice, StudyChannel
from processing.study.results_folder import differences
from processing.study.study import FIELDS, Study

_CHECKING = "Checking the results"
# The reading options that no question asks about. The others are in the dialog that does.
_OF_THE_RECEIVER = (
    "noise_floor_db",
    "find_floor",
    "find_fill",
    "as_recorded",
    "ancillary_timezone",
)
_NAMING_FILES = ("logs", "events", "template", "model", *INSTRUMENTS)


def _channel_text(channel: StudyChannel) -> str:
    source = channel.column or ", ".join(path.name for path in channel.logs)
    return f"{channel.name}: {channel.frequency_ghz:g} GHz, {channel.polarisation}, from {source}"


class StudyTab(Tab):
    """Each change goes into the workspace's study at once, and into its file when that is saved.

    Attributes:
        fields: The editors of plain fields, by the name of each field.
        files: Those of the fields that name files, likewise.
    """

    shows_days = shows_events = False
    save_asked = Signal()
    run_asked = Signal()

    def __init__(self, workspace: Workspace, opener: Opener, air: Instruments) -> None:
        super().__init__(workspace)
        self._opener, self._air = opener, air
        self.fields: dict[str, Fields] = {}
        self.files: dict[str, Files] = {}
        self.state, self.why = Lamp(), ShortenedLabel()
        self.save, self.run = QPushButton("Save"), leading_button("Save and run")
        self.run.setToolTip("Write the attenuation, the tables, the figures and the report")
        self.columns, self._site = ColumnsCard(workspace, opener), ShortenedLabel()
        self._add_row(self.state, self.why, self.save, self.run, stretching=self.why)
        self._scrolled = Scrolled(self._content())
        self._rows.addWidget(self._scrolled, 1)
        self.save.clicked.connect(lambda: self._ask(self.save_asked))
        self.run.clicked.connect(lambda: self._ask(self.run_asked))
        workspace.study_changed.connect(self.refresh)
        air.site.changed.connect(self._show_site)
        self._show_site()

    def _ask(self, asked: SignalInstance) -> None:
        if self.columns.is_settled():
            asked.emit()
        else:
            self._scrolled.ensureWidgetVisible(self.columns)

    def _content(self) -> QWidget:
        content, sides = QWidget(), QHBoxLayout()
        left = self._logs_card(), self._instruments_card(), self._output_card()
        for cards in (left, (self._method_card(), self._statistics_card())):
            column = QVBoxLayout()
            for card in cards:
                column.addWidget(card)
            column.addStretch()
            sides.addLayout(column, 1)
        rows = QVBoxLayout(content)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setSpacing(MARGIN)
        rows.addWidget(self.columns)
        rows.addLayout(sides, 1)
        return content

    def _logs_card(self) -> Card:
        card, row = Card("Logs and site"), QHBoxLayout()
        self._add_files(card, "logs", self._use_logs)
        site, self.options = tool_button("Site and frequency…"), tool_button("Reading options")
        site.clicked.connect(self._air.site.ask)
        menu = QMenu(self)
        menu.aboutToShow.connect(partial(self._opener.questions.fill, menu))
        self.options.setMenu(menu)
        self.options.setPopupMode(self.options.ToolButtonPopupMode.InstantPopup)
        row.setSpacing(GAP)
        row.addWidget(self._site, 1)
        row.addWidget(site)
        row.addWidget(self.options)
        card.rows.addLayout(row)
        card.rows.addWidget(self._fields("record", ("start", "end")))
        new = StudyChannel("Ka", 19.701)
        self.channels = Items(self._workspace, "channels", new, _channel_text, self._opener.reopen)
        self._add_fold(card, "Channels", self.channels)
        receiver = self._fields("reading", _OF_THE_RECEIVER, self._opener.reopen)
        self._add_fold(
            card, "The receiver's limits, and the clocks", receiver, self._fields("record")
        )
        self._needing_logs: list[QWidget] = [site, self.channels, receiver, self.save, self.run]
        return card

    def _instruments_card(self) -> Card:
        card = Card("Instruments")
        for kind in INSTRUMENTS:
            self._add_files(card, kind, partial(self._use_instrument, kind))
        self._add_fold(card, "Clear air", self._fields("clear_air"), self._fields("instruments"))
        return card

    def _method_card(self) -> Card:
        card, reference = Card("Method"), self._fields("reference")
        reference.form.name_choices("method", TITLES)
        card.rows.addWidget(reference)
        card.rows.addWidget(self._fields("search"))
        for name in ("events", "template"):
            self._add_files(card, name, partial(self._use_one_file, name), is_one=True)
        for section, title in {
            "priors": "Priors of the automatic method",
            "ruler": "Ruler rule",
            "template_fit": "Template",
            "radiometer_fit": "Radiometer",
            "scintillation": "Scintillation",
        }.items():
            self._add_fold(card, title, self._fields(section))
        return card

    def _statistics_card(self) -> Card:
        card = Card("Statistics")
        card.rows.addWidget(self._fields("statistics", ("with_snow", "dynamic_range_db", "by")))
        self._add_files(card, "model", lambda paths: self._workspace.change(model=paths))
        self._add_fold(card, "Definitions", self._fields("statistics"))
        return card

    def _output_card(self) -> Card:
        card, workspace = Card("What a run writes"), self._workspace
        card.rows.addWidget(self._fields("statistics", ("latex", "latex_columns", "full_report")))
        new = FigureChoice(name="exceedance")
        self.figures = Items(workspace, "figures", new, lambda f: f.file_name, workspace.use_study)
        self._add_fold(card, "Figures", self.figures)
        self._add_fold(card, "What a netCDF export says of itself", self._fields("data_set"))
        return card

    def _fields(
        self, section: str, names: Collection[str] = (), use: Callable[[Study], None] | None = None
    ) -> Fields:
        """Return an editor of these fields, or of all in the section that have none yet."""
        taken = {*self.fields, *_NAMING_FILES}
        names = names or [n for n, (own, *_) in FIELDS.items() if own == section and n not in taken]
        fields = Fields(self._workspace, section, names, use or self._workspace.use_study)
        self.fields |= dict.fromkeys(names, fields)
        return fields

    def _add_files(
        self, card: Card, name: str, use: Callable[[list[Path]], None], *, is_one: bool = False
    ) -> None:
        self.files[name] = Files(self._workspace, name, use, is_one=is_one)
        card.rows.addWidget(self.files[name])

    def _add_fold(self, card: Card, title: str, *widgets: QWidget) -> None:
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(0, 0, 0, 0)
        for widget in widgets:
            column.addWidget(widget)
        card.rows.addWidget(Fold(title, content))
        card.rows.addWidget(content)

    def _use_logs(self, paths: list[Path]) -> None:
        if paths:
            self._opener.open(paths)
        else:
            self._opener.close()

    def _use_instrument(self, kind: str, paths: list[Path]) -> None:
        if paths:
            self._air.open(kind, paths)
        else:
            self._air.close(kind)

    def _use_one_file(self, name: str, paths: list[Path]) -> None:
        self._workspace.change(**{name: paths[0] if paths else None})

    def _show_site(self) -> None:
        profile = self._air.site.profile
        named = f"{profile.site.name}, {profile.satellite.frequency_ghz:g} GHz"
        self._site.setText(named if self._air.site.is_known else "! The site is not known")

    def _compute(self) -> None:
        workspace, study = self._workspace, self._workspace.study
        self.columns.refresh()
        for widget in (*self._needing_logs, self.options):
            widget.setEnabled(workspace.campaign is not None)
        self._jobs.drop(_CHECKING)
        if not workspace.campaign:
            self._say("No logs", Tone.UNKNOWN, "Choose their files or their folder below.")
        elif not study.path:
            self._say("Not saved", Tone.UNKNOWN, "Save and run writes the results into a folder.")
        elif workspace.is_modified:
            self._say("Out of date", Tone.WARNING, f"The study differs from {study.path}.")
        elif not holds_results(study.path.parent):
            self._say("Not run", Tone.UNKNOWN, f"The study is saved in {study.path.parent}.")
        else:
            self._say("Checking…", Tone.UNKNOWN, str(study.path.parent))
            self._jobs.spread(
                _CHECKING,
                partial(differences, study),
                self._show_differences,
                lambda error: self._say("Not run", Tone.WARNING, explain(error)),
            )

    def _show_differences(self, causes: list[str]) -> None:
        if causes:
            more = f", and {len(causes) - 1} more" if causes[1:] else ""
            self._say("Out of date", Tone.WARNING, f"Since the last run, {causes[0]}{more}.")
        else:
            self._say("Up to date", Tone.QUIET, f"The results are in {self.why.text()}.")

    def _say(self, state: str, tone: Tone, why: str) -> None:
        self.state.show_state(state, tone)
        self.why.setText(why)
