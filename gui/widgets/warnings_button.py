"""A button that counts the warnings from reading files, and shows them."""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtWidgets import QToolButton

from gui.widgets.messages import inform

_SHOWN = 5


class WarningsButton(QToolButton):
    def __init__(self, advice: str = "") -> None:
        super().__init__()
        self._advice = advice
        self._texts: list[str] = []
        self.clicked.connect(self._show)

    def set_warnings(self, texts: Iterable[str]) -> None:
        self._texts = list(dict.fromkeys(texts))
        count = len(self._texts)
        self.setText(f"! {count} warning{'s' if count > 1 else ''}…")
        self.setVisible(count > 0)

    def _show(self) -> None:
        text = "\n\n".join([*self._texts[:_SHOWN], self._advice]).strip()
        details = "\n".join(self._texts) if self._texts[_SHOWN:] else ""
        inform(self.window(), "While reading", text, details)
