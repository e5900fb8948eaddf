"""Radiometers, surface weather and rain gauges."""

__all__: list[str] = []
