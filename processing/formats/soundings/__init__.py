"""Radiosonde ascents, and a weather model's profiles."""

__all__: list[str] = []
