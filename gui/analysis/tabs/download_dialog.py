"""Fetch a range of soundings from the University of Wyoming."""

from __future__ import annotations

import time

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from gui.analysis.instruments import Instruments
from gui.analysis.workspace import Workspace
from gui.widgets.dates import date_edit, day_in
from gui.widgets.form_dialog import Button, FormDialog
from gui.widgets.messages import inform, plain_label
from processing.errors import InputError
from processing.utc import DAY_S, day_of, day_span
from station.wyoming_download import Download, check_station, download_soundings


class DownloadDialog(FormDialog):
    def __init__(self, air: Instruments, workspace: Workspace, parent: QWidget) -> None:
        super().__init__("Download soundings", parent, Button.Ok)
        self._air, self._jobs, self._window = air, workspace.jobs, parent.window()
        start_s, end_s = (
            workspace.span_s if workspace.campaign else (time.time() - 7 * DAY_S, time.time())
        )
        self.station = QLineEdit(air.site.profile.atmosphere.wmo_station, placeholderText="16080")
        self.first, self.last = date_edit(day_of(start_s)), date_edit(day_of(end_s))
        self.extra = QCheckBox("Also 06 and 18 UTC")
        self.confirm.setText("Download")
        text = (
            "From the University of Wyoming's archive, an ascent a second. Those already "
            "here are kept."
        )
        form = QFormLayout()
        form.addRow("WMO station", self.station)
        form.addRow("From", self.first)
        form.addRow("To", self.last)
        form.addRow("", self.extra)
        self.body.addWidget(plain_label(text, wrap=True))
        self.body.addLayout(form)

    def commit(self) -> None:
        station, air, window = check_station(self.station.text().strip()), self._air, self._window
        span_s = day_span(day_in(self.first))[0], day_span(day_in(self.last))[1]
        hours = (0, 6, 12, 18) if self.extra.isChecked() else (0, 12)
        if span_s[0] >= span_s[1]:
            raise InputError("the last day is before the first")

        def done(download: Download) -> None:
            if download.fetched + download.cached:
                air.open("soundings", [download.folder])
            inform(window, "Soundings", f"{download}.")

        self._jobs.start(
            "Downloading", lambda p: download_soundings(station, *span_s, hours, p), done
        )
