"""Save the workspace's study and its results, asking before another study is replaced."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QMessageBox, QWidget

from gui.analysis.workspace import Workspace
from gui.widgets.messages import explain, inform, message_box, show_message
from processing.errors import InputError
from processing.study import manifest
from processing.study.results_folder import run_study, write_attenuation
from processing.study.run import Run
from processing.study.study import Study
from processing.study.study_file import file_in, load_study, placed, save_study
from processing.workers import Workers

_Button = QMessageBox.StandardButton
_MOST_LISTED = 8


def may_leave(workspace: Workspace, window: QWidget) -> bool:
    """Asks whether to save a study that differs from its file."""
    if not (workspace.is_modified and (path := workspace.study.path)):
        return True
    box = message_box(
        window, QMessageBox.Icon.Question, "Unsaved study", f"Save the changes to {path}?"
    )
    box.setStandardButtons(_Button.Save | _Button.Discard | _Button.Cancel)
    if (answer := box.exec()) == _Button.Save:
        save(workspace, window, path)
    return answer == _Button.Discard or not workspace.is_modified


def save(workspace: Workspace, window: QWidget, place: Path) -> None:
    """Write the study's file alone."""

    def write() -> None:
        _adopt(workspace, save_study(_as_agreed(workspace.study), place))

    _when_agreed(workspace, window, workspace.study, place, write)


def save_results(
    workspace: Workspace, window: QWidget, study: Study, place: Path, *, everything: bool = False
) -> None:
    """Write a study with its attenuation; with `everything`, its tables, figures and report too.

    It becomes the workspace's study, unless it is of fewer days.
    """
    is_whole, before = study.record == workspace.study.record, workspace.study
    told: list[str] = []

    def work(crew: Workers) -> tuple[Study, Mapping[str, Run]]:
        own = placed(_as_agreed(study), place)
        if everything:
            runs = run_study(own, crew, told.append)[0]
        else:
            runs = write_attenuation(own, crew, tell=told.append)[1]
        return load_study(file_in(place)), runs

    def done(result: tuple[Study, Mapping[str, Run]]) -> None:
        (saved, runs), now = result, workspace.study
        if is_whole and now == before:
            _adopt(workspace, saved)
        elif saved.path == now.path:
            workspace.saved = saved
            workspace.study_changed.emit()
        elif is_whole and (now.record.logs, now.path) == (before.record.logs, before.path):
            # It was changed during the run. The changes stay, and are yet to be saved there.
            workspace.saved = saved
            workspace.use_study(replace(now, path=saved.path, sha256=saved.sha256))
        samples = sum(run.totals.samples for run in runs.values())
        made = ", with the tables, the figures and the report" if everything else ""
        lines = [f"{samples:,} samples were written to {file_in(place).parent}{made}."]
        said = (
            f"{name}: {text}" if name else text
            for name, run in runs.items()
            for text in run.totals.warnings
        )
        inform(
            window,
            "Results saved",
            "\n\n".join([*lines, *(f"Warning: {text}." for text in (*told, *said))]),
        )

    _when_agreed(
        workspace, window, study, place, lambda: workspace.jobs.spread("Saving results", work, done)
    )


def _as_agreed(study: Study) -> Study:
    """The user has been asked about any change to its file since it was opened."""
    return replace(study, sha256=None)


def _adopt(workspace: Workspace, saved: Study) -> None:
    workspace.saved = saved
    workspace.use_study(saved)
    workspace.study_changed.emit()


def _when_agreed(
    workspace: Workspace, window: QWidget, study: Study, place: Path, write: Callable[[], None]
) -> None:
    """Only the workspace's own file, as it was opened, is replaced without a question."""

    def guarded(act: Callable[[], None]) -> None:
        try:
            act()
        except (InputError, OSError) as error:
            show_message(window, "Cannot save the study", explain(error))

    def ask() -> None:
        if workspace.has_unsaved_edits:
            raise InputError(f"the edited events are not saved. {workspace.save_problem}")
        there = load_study(path) if (path := file_in(place)).is_file() else None
        new = replace(study.without_idle_template(), path=path)
        if (
            there is None
            or there == new
            or (there == workspace.saved and there.record == study.record)
        ):
            write()
            return
        chosen = (manifest.settings_in(replace(own, dialects=())) for own in (there, new))
        changes = list(manifest.changed_settings(*chosen))
        lines = [f"{path} holds another study. If it is replaced:", *changes[:_MOST_LISTED]]
        lines += [f"and {len(changes) - _MOST_LISTED} more"] * bool(changes[_MOST_LISTED:])
        box = message_box(
            window, QMessageBox.Icon.Warning, "Replace the study?", "\n• ".join(lines)
        )
        box.addButton("Replace", QMessageBox.ButtonRole.DestructiveRole).clicked.connect(
            lambda: guarded(write)
        )
        box.setDefaultButton(box.addButton(_Button.Cancel))
        box.open()

    guarded(ask)
