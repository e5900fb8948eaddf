"""Gauges, disdrometers and weather stations: their settings, and what their telegrams mean."""

__all__: list[str] = []
