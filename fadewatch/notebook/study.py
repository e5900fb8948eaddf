"""A study in Python: open it, change it, save it and run it."""

from __future__ import annotations

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from fadewatch.notebook import beacon
from fadewatch.notebook.keywords import study_with
from fadewatch.notebook.records import with_events
from fadewatch.studies.saved import channel_of, open_study
from processing.errors import InputError
from processing.formats.text.source import Paths
from processing.study import results_folder, study
from processing.study.engine import Engine
from processing.study.study_file import (
    file_in,
    placed,
    refuse_to_undo_edit,
    save_study,
    study_values,
)
from processing.workers import Workers


@dataclass(frozen=True, init=False, repr=False)
class Study:
    """Everything that decides the numbers, as `process` saves it in `study.toml`.

    A study never changes: `change` and `save` return another. Each option can be read as an
    attribute, such as `study.least_fade_db`. `docs/processing.md` describes its file.

    Args:
        logs: A log or a folder of logs, or a list of them.
        **options: As for `attenuation` and `statistics`. Several channels come from the profile
            `station`, or from `beacon=["Ka=ch1@19.701", "Q=ch2@39.402"]` and
            `cross_polar="Ka=ch3"`. `figures` lists those that `run` draws, each a name or a dict.
    """

    _study: study.Study
    _channel: str = field(default="", compare=False)  # the one that it was opened by

    def __init__(self, logs: Paths, **options: Any) -> None:
        object.__setattr__(self, "_study", study_with(with_events(options) | {"logs": logs}))

    @classmethod
    def _of(cls, value: study.Study, channel: str) -> Study:
        vars(made := cls.__new__(cls)).update(_study=value, _channel=channel)
        return made

    @classmethod
    def open(cls, path: str | PathLike[str]) -> Study:
        """The study in a folder of results, or in a file. Results of 0.1 and 0.2 open too.

        One channel's folder gives the whole study, with that channel in place of the first.
        """
        return cls._of(open_study(Path(path)), channel_of(Path(path)))

    def change(self, **options: Any) -> Study:
        """This study with other options. None puts an option back to its default."""
        return self._of(study_with(with_events(options, self._study), self._study), self._channel)

    def save(self, path: str | PathLike[str] | None = None) -> Study:
        """Write it into a folder, or to a `.toml` file; by default where it was opened."""
        return self._of(save_study(self._study, self._place(path)), self._channel)

    def run(self, path: str | PathLike[str] | None = None, *, cores: int = 1) -> Study:
        """Save it as `save` does, and bring its folder up to date as the command `run` does."""
        saved = placed(self._study, self._place(path))
        with Workers(cores) as workers:
            runs = results_folder.run_study(saved, workers)[0]
        for run in runs.values():
            beacon.warn_of(run.summary)
        return self._of(open_study(saved.path or Path()), self._channel)

    def check(self) -> list[str]:
        """Why its folder is not up to date, as `run --check` says it; empty if it is."""
        return results_folder.differences(self._study, Workers())

    def attenuation(self, channel: str | None = None, *, cores: int = 1) -> beacon.Results:
        """One channel's rows and events, by default the first's. No file is written."""
        return beacon.attenuation_of(Engine(self._study), channel or self._channel, cores)

    def statistics(
        self, channel: str | None = None, *, cores: int = 1, **options: Any
    ) -> beacon.Exceedance:
        """As `fadewatch.statistics`, from the logs. Options, such as `by`, hold for this call."""
        return beacon.statistics_of(
            Engine(self.change(**options)._study), None, channel or self._channel, cores
        )

    def figure(self, name: str, *, ax: Any = None, cores: int = 1, **options: Any) -> Any:
        """As `fadewatch.figure`, from the logs. Options hold for this call."""
        choice, options = beacon.figure_choice(name, {"channel": self._channel or None} | options)
        return beacon.figure_drawn(Engine(self.change(**options)._study), None, choice, ax, cores)

    @property
    def path(self) -> Path | None:
        """Its file; None until it is saved."""
        return self._study.path

    @property
    def channels(self) -> list[str]:
        """Their names; empty if there is only one."""
        return [channel.name for channel in self._study.channels]

    def _place(self, path: str | PathLike[str] | None) -> Path:
        if not (place := path or self.path):
            raise InputError("the study has no folder yet; give one")
        if file_in(Path(place)) != self.path:
            refuse_to_undo_edit(Path(place))
        return Path(place)

    def __getattr__(self, name: str) -> Any:
        if name not in study.FIELDS:
            raise AttributeError(f"a study has no option {name!r}")
        return self._study[name]

    def __repr__(self) -> str:
        tables = study_values(self._study, str).items()
        return (
            "\n".join([f"<Study in {self.path or 'no file'}", *(f"  {n}: {v}" for n, v in tables)])
            + ">"
        )
