"""Open the study's other instruments, and say what clear air they give."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QPushButton, QWidget

from gui.analysis.questions import Questions, Reading
from gui.analysis.site import UNNAMED, SiteOfLogs
from gui.analysis.workspace import Workspace
from gui.widgets.messages import explain
from processing.atmosphere.clear_air import refuse_simulated
from processing.atmosphere.retrieval import Retrieval
from processing.atmosphere.sources import Sources
from processing.errors import InputError
from processing.formats.text.options import ReadOptions
from processing.geometry.link import Link
from processing.study.fields import INSTRUMENTS
from processing.study.instruments import Instrument, link_of
from processing.study.study import Study
from processing.workers import Workers

_Derived = tuple[dict[str, Instrument], Sources, Retrieval | None, list[str], str]


class Instruments(QObject):
    changed = Signal()

    def __init__(
        self, workspace: Workspace, site: SiteOfLogs, questions: Questions, window: QWidget
    ) -> None:
        super().__init__(window)
        self._workspace, self.questions, self.site = workspace, questions, site
        self.sources = Sources(site.profile.link)  # as the Clear air tab shows them
        self.retrieval: Retrieval | None = None
        self.status, self.warnings = "", list[str]()
        self._unasked: set[str] = set()  # the station's own, opened by the console itself
        self._derived_for: object = None
        workspace.opened.connect(self._follow_logs)
        workspace.study_changed.connect(self._derive)

    def open(
        self,
        kind: str,
        paths: Sequence[Path],
        options: ReadOptions | None = None,
        *,
        asked: bool = True,
    ) -> None:
        """Files of one of `INSTRUMENTS` join the study once they have been read."""
        workspace = self._workspace
        own = options or self.questions.last_used(
            kind, paths, workspace.study.reading.for_ancillary()
        )

        def with_files(study: Study) -> Study:
            study = study.change(**{kind: paths})
            return study.reading_instruments({kind: own})

        def adopt(_: Instrument) -> None:
            study = workspace.study
            if asked or (
                self.site.is_ours and not study.path and (kind in self._unasked or not study[kind])
            ):
                self._unasked = self._unasked - {kind} if asked else self._unasked | {kind}
                workspace.use_study(with_files(study))

        def failed(error: Exception) -> None:
            if asked:
                reading = Reading(kind, paths, own, partial(self.open, kind, paths))
                self.questions.failed(reading, "Cannot open the files", error)

        engine = workspace.snapshot.engine.changed(with_files(workspace.study))
        name = f"Reading the {kind}" if asked else f"Reading the station's {kind}"
        workspace.jobs.spread(name, partial(engine.instrument, kind), adopt, failed)

    def close(self, *kinds: str) -> None:
        self._unasked -= set(kinds)
        study = self._workspace.study.change(**dict.fromkeys(kinds))
        self._workspace.use_study(
            study.reading_instruments(dict.fromkeys(kinds, study.reading.for_ancillary()))
        )

    def drop_unasked(self) -> None:
        """Close the station's own files, and any that are still being read."""
        for kind in INSTRUMENTS:
            self._workspace.jobs.drop(f"Reading the station's {kind}")
        self.close(*self._unasked)

    def use_link(self, link: Link) -> None:
        """Where there are several channels, each keeps its own frequency."""
        if link != self.sources.link:
            own_ghz = None if self._workspace.study.channels else link.frequency_ghz
            self._workspace.change(frequency_ghz=own_ghz, elevation_deg=link.elevation_deg)

    def _follow_logs(self) -> None:
        """Somebody else's log says nothing of its site, so our own air is not drawn over it."""
        if self._workspace.study.path:
            self._unasked = set()
        elif not self.site.is_ours:
            self.close(*self._unasked)

    def _derive(self) -> None:
        workspace, own = self._workspace, self.site.profile.facts(is_assumed=True)
        engine, channel, campaign = workspace.snapshot.engine, workspace.channel, workspace.campaign
        study, logged_ghz = engine.study, campaign.frequency_ghz if campaign else None
        inputs = (
            campaign,
            study.instruments,
            study.instrument_reading,
            study.clear_air,
            study.station,
            own,
        )
        if inputs == self._derived_for:
            return
        self._derived_for = inputs

        def status(crew: Workers) -> tuple[Retrieval | None, list[str], str]:
            assert campaign
            derived = engine.air(channel, crew)
            refuse_simulated(air := derived.clear_air, campaign.simulated)
            if study.measures_clear_air and not link_of(study, logged_ghz):
                return None, [], f"! {UNNAMED}, or type their link here."
            text = (
                f"The total attenuation uses: {air.source}."
                if air
                else "The open logs have no clear air, and so no total."
            )
            first_s, last_s = campaign.span_s
            if air and np.isnan(air.at(np.append(np.arange(first_s, last_s, 900), last_s))).all():
                text = "! These sources do not reach the time of the open logs."
            return derived.retrieval, derived.warnings, text

        def work(crew: Workers) -> _Derived:
            shown = engine.changed(replace(study, station=study.station or own))
            read = {kind: shown.instrument(kind, crew) for kind in INSTRUMENTS}
            sources = shown.sources(logged_ghz, crew)
            assert sources
            try:
                retrieval, warnings, text = status(crew) if campaign else (None, [], "")
                retrieval = retrieval or (sources.retrieval() if sources.brightness else None)
            except InputError as error:
                retrieval, warnings, text = None, [], f"! {explain(error)}"
            return read, sources, retrieval, warnings, text

        def adopt(result: _Derived) -> None:
            read, self.sources, self.retrieval, warnings, self.status = result
            self.warnings = [
                *(text for kind in INSTRUMENTS[1:] for text in read[kind].warnings),
                *warnings,
            ]
            self.questions.closed(*INSTRUMENTS)
            for kind in filter(study.instruments.paths, INSTRUMENTS):
                paths = study.instruments.paths(kind)
                reading = Reading(
                    kind, paths, study.reading_of(kind), partial(self.open, kind, paths)
                )
                self.questions.succeeded(reading, read[kind].understood)
            self.changed.emit()

        def failed(error: Exception) -> None:
            self.status = f"! {explain(error)}"
            self.changed.emit()

        workspace.jobs.spread("Computing the clear air", work, adopt, failed)


class GaugeButton(QPushButton):
    """Opens the gauge, or closes it."""

    chosen = Signal()

    def __init__(self, workspace: Workspace, instruments: Instruments) -> None:
        super().__init__()
        self._workspace, self._instruments = workspace, instruments
        self.setToolTip("Rain at the gauge helps to find the events, and is shown with them")
        workspace.study_changed.connect(self._follow)
        self.clicked.connect(self._ask)
        self._follow()

    def _follow(self) -> None:
        self.setText("Remove the rain gauge" if self._workspace.study["gauge"] else "Rain gauge…")

    def _ask(self) -> None:
        if self._workspace.study["gauge"]:
            self._instruments.close("gauge")
        elif names := QFileDialog.getOpenFileNames(self, "The files of a rain gauge")[0]:
            self.chosen.emit()
            self._instruments.open("gauge", list(map(Path, names)))
