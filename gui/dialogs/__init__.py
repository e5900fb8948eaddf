"""Dialogs."""

__all__: list[str] = []
