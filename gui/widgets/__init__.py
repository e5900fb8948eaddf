"""Widgets that several views share."""

__all__: list[str] = []
