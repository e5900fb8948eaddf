"""The sources of clear air that are open, and handing them to the attenuation tabs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gui.analysis.asker import Asker, Reading
from gui.analysis.site import UNNAMED, SiteOfLogs
from gui.analysis.workspace import Workspace
from gui.widgets.messages import explain
from processing.atmosphere import Climate, Link, Retrieval, Sources
from processing.atmosphere.clear_air import refuse_simulated
from processing.atmosphere.sources import Derived
from processing.formats import ReadOptions
from processing.workers import Progress
from station.settings.profile import Profile
from station.study.other_files import Other, understand


class AirSources(QObject):
    changed = Signal()
    profile_changed = Signal()

    def __init__(
        self, workspace: Workspace, site: SiteOfLogs, asker: Asker, window: QWidget
    ) -> None:
        super().__init__(window)
        self._workspace, self.asker, self.site = workspace, asker, site
        profile = self.profile = site.profile
        self._link_typed, self._station = False, profile.path
        self._state: tuple[Profile, object] = profile, None
        self.sources = Sources(profile.link, altitude_m=profile.site.altitude_m)
        self.retrieval: Retrieval | None = None
        self.status, self.warnings = "", list[str]()
        self._problems: dict[str, list[str]] = {}
        self._unasked: set[str] = set()  # the station's own, opened by the console itself
        site.changed.connect(self._follow_site)

    @property
    def knows_link(self) -> bool:
        """Whether the frequency and elevation are those of the open logs."""
        return self.site.is_known or self._link_typed

    def open(self, kind: str, paths: Sequence[Path], *, asked: bool = True) -> None:
        def read(options: ReadOptions) -> None:
            reading, profile = Reading(kind, paths, options, read), self.profile

            def adopt(other: Other) -> None:
                if asked or kind in self._unasked or not getattr(self.sources, kind):
                    self._unasked = self._unasked - {kind} if asked else self._unasked | {kind}
                    self._problems[kind] = other.warnings
                    self.asker.succeeded(reading, other.understood)
                    self._change(**{kind: other.content})

            def failed(error: Exception) -> None:
                if asked:
                    self.asker.failed(reading, "Cannot open the files", error)

            name = f"Reading {kind}" if asked else f"Reading {kind} of the station"
            work = partial(
                understand, kind.replace("brightness", "radiometer"), paths, options, profile
            )
            self._workspace.jobs.start(name, work, adopt, failed)

        read(self.options_for(kind, paths))

    def options_for(self, kind: str, paths: Sequence[Path]) -> ReadOptions:
        """Those last given for these files; or else what the logs' options say of other files."""
        campaign = self._workspace.campaign
        usual = campaign.options.for_ancillary() if campaign else ReadOptions()
        return self.asker.last_used(kind, paths, usual)

    def close_all(self) -> None:
        self.asker.closed(*self._problems)
        self._problems, self._unasked = {}, set()
        self._change(soundings=(), brightness=None, weather=None)

    def use_link(self, link: Link) -> None:
        if link != self.sources.link:
            self._link_typed = True
            self._change(link=link)

    def use_climate(self, wanted: bool) -> None:
        self._change(climate=Climate.named(self.profile.atmosphere.climate) if wanted else None)

    def of_the_logs(self) -> Sources:
        """Somebody else's log says nothing of its site, so our own air is not drawn over it."""
        if self.site.is_ours:
            return self.sources
        closed: dict[str, Any] = {k: () if k == "soundings" else None for k in self._unasked}
        return replace(self.sources, **closed)

    def _follow_site(self) -> None:
        """A link that was typed holds until other logs are opened, or their site is named."""
        campaign, profile = self._workspace.campaign, self.site.profile
        state = profile, campaign and campaign.files[0].report.path
        was, self._state, self.profile = self._state, state, profile
        if state != was:
            if self._unasked and self._station != self.site.station.path:
                self.close_all()
            own_ghz = campaign.frequency_ghz if campaign else None
            link = replace(profile.link, frequency_ghz=own_ghz or profile.link.frequency_ghz)
            self._station, self._link_typed = self.site.station.path, False
            climate = self.sources.climate if profile == was[0] else None
            altitude_m = profile.site.altitude_m
            self.sources = replace(self.sources, link=link, altitude_m=altitude_m, climate=climate)
        self._change()
        if profile != was[0]:
            self.profile_changed.emit()

    def _change(self, **changes: Any) -> None:
        self.sources = replace(self.sources, **changes)
        sources, campaign = self.of_the_logs(), self._workspace.campaign

        def derive(progress: Progress) -> Derived:
            if campaign is None:
                return replace(
                    sources, soundings=sources.soundings if sources.brightness else ()
                ).derive(0, 0)
            derived = sources.derive(*campaign.span_s, progress)
            refuse_simulated(derived.clear_air, campaign.simulated)
            return derived

        def failed(error: Exception) -> None:
            self._adopt(Derived(None, None, []), f"! {explain(error)}")

        self._workspace.jobs.start("Computing the clear air", derive, self._adopt, failed)

    def _adopt(self, derived: Derived, problem: str = "") -> None:
        air, has_logs = derived.clear_air, self._workspace.campaign is not None
        if air and not self.knows_link:
            air, problem = None, f"! {UNNAMED}, or type their link here."
        self.retrieval = derived.retrieval
        self.warnings = [p for found in self._problems.values() for p in found]
        self.warnings += derived.warnings if has_logs else []
        used = (
            f"The total attenuation uses: {air.source}."
            if air
            else "The open logs have no clear air, and so no total."
        )
        if air and self._workspace.campaign:
            first_s, last_s = self._workspace.campaign.span_s
            if np.isnan(air.at(np.append(np.arange(first_s, last_s, 900), last_s))).all():
                used = "! These sources do not reach the time of the open logs."
        self.status = problem or (used if has_logs else "")
        self._workspace.use_clear_air(air if has_logs else None)
        self.changed.emit()
