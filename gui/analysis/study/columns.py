"""The first rows of the open logs, under a choice of each column's part."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QHBoxLayout, QLineEdit, QWidget

from gui.analysis.opener import Opener
from gui.analysis.workspace import Workspace
from gui.theme import MARGIN
from gui.widgets.buttons import leading_button
from gui.widgets.cards import Card, as_caption
from gui.widgets.fitting import Scrolled
from gui.widgets.messages import explain, plain_label
from processing.errors import InputError, excerpt
from processing.formats.logs.first_rows import FirstRows, first_rows
from processing.formats.text.values import is_number, to_number
from processing.study.column_parts import ColumnUse, Part, uses_in, with_uses
from processing.utc import readable

_FIELD_DIGITS = 13
_ABOUT = "The first rows, as they were understood."


@dataclass(frozen=True)
class _Editors:
    """These three editors set the use of one column."""

    part: QComboBox
    name: QLineEdit
    frequency: QLineEdit

    @classmethod
    def of(cls, use: ColumnUse) -> _Editors:
        editors = cls(
            QComboBox(),
            QLineEdit(use.name, placeholderText="as in Ka"),
            QLineEdit(f"{use.frequency_ghz:g}" if use.frequency_ghz else ""),
        )
        editors.part.addItems(list(Part))
        editors.part.setCurrentText(use.part)
        editors.part.currentIndexChanged.connect(editors.enable)
        editors.enable()
        return editors

    def enable(self) -> None:
        for line in (self.name, self.frequency):
            line.setEnabled(self.part.currentText() in (Part.BEACON, Part.CROSS_POLAR))

    def use(self) -> ColumnUse:
        text = self.frequency.text().strip() if self.frequency.isEnabled() else ""
        if text and not is_number(text):
            raise InputError(f"the frequency must be a number of GHz, not {excerpt(text)}")
        frequency_ghz = to_number(text) if text else None
        return ColumnUse(Part(self.part.currentText()), self.name.text().strip(), frequency_ghz)


class ColumnsCard(Card):
    """Nothing changes until the parts are applied, since the logs are then read again.

    Attributes:
        editors: By the column's name. There are none if the logs hold only a level.
    """

    def __init__(self, workspace: Workspace, opener: Opener) -> None:
        super().__init__("Columns")
        self._workspace, self._opener = workspace, opener
        self._shown_for: object = None
        self.editors: dict[str, _Editors] = {}
        self._in_force: dict[str, ColumnUse] = {}
        self.message, self.apply = plain_label(wrap=True), leading_button("Use these columns")
        self._table = Scrolled(QWidget())
        last = QHBoxLayout()
        last.addWidget(self.message, 1)
        last.addWidget(self.apply)
        self.rows.addWidget(self._table)
        self.rows.addLayout(last)
        self.apply.clicked.connect(self._apply)

    def refresh(self) -> None:
        """Read the first rows, unless they are those on show."""
        campaign = self._workspace.campaign
        self.setVisible(campaign is not None)
        if campaign is not self._shown_for:
            self.editors, self._in_force = {}, {}
        if campaign and campaign is not self._shown_for:
            self._shown_for = campaign
            self._workspace.jobs.start(
                "Reading the first rows", lambda _: first_rows(campaign), self._show, self._complain
            )

    def _show(self, rows: FirstRows) -> None:
        study, campaign = self._workspace.study, self._workspace.campaign
        if not campaign:
            return
        can_choose = len(rows.columns) > 1 and not any(each.logs for each in study.channels)
        uses = uses_in(study, campaign.files[0].report.column)
        self.editors = {
            name: _Editors.of(uses.get(name, ColumnUse())) for name in rows.columns if can_choose
        }
        self._in_force = self._uses()
        table = QWidget()
        grid = QGridLayout(table)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(2 * MARGIN)
        grid.setVerticalSpacing(2)
        cells = {"Time (UTC)": [readable(time_s) for time_s in rows.time_s]}
        cells |= {name: [f"{value:g}" for value in own] for name, own in rows.columns.items()}
        for place, (name, texts) in enumerate(cells.items()):
            grid.addWidget(plain_label(name, bold=True), 0, place)
            grid.addWidget(plain_label("\n".join(texts)), 1, place)
        for row, caption in enumerate(("Part", "Name", "Frequency (GHz)") if can_choose else (), 2):
            grid.addWidget(as_caption(plain_label(caption)), row, 0, Qt.AlignmentFlag.AlignRight)
        for place, editors in enumerate(self.editors.values(), 1):
            for row, editor in enumerate((editors.part, editors.name, editors.frequency), 2):
                editor.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * _FIELD_DIGITS))
                grid.addWidget(editor, row, place)
        grid.setColumnStretch(len(cells), 1)
        was, self._table = self._table, Scrolled(table)
        self._table.setFixedHeight(table.sizeHint().height() + MARGIN + 4)
        self.rows.replaceWidget(was, self._table)
        was.hide()
        was.deleteLater()
        self.apply.setVisible(can_choose)
        self.message.setText(_ABOUT)

    def is_settled(self) -> bool:
        """Return whether the parts on show are the study's. If they are not, say so."""
        with suppress(InputError):
            if self._uses() == self._in_force:
                return True
        self.message.setText("! These parts are not in use yet. Press “Use these columns” first.")
        return False

    def _uses(self) -> dict[str, ColumnUse]:
        return {name: editors.use() for name, editors in self.editors.items()}

    def _apply(self) -> None:
        try:
            self._opener.reopen(with_uses(self._workspace.study, self._uses()))
        except InputError as error:
            self._complain(error)

    def _complain(self, error: Exception) -> None:
        self.message.setText(f"! {explain(error)}")
