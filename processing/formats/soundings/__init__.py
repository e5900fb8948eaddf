"""Radiosonde ascents."""

__all__: list[str] = []
