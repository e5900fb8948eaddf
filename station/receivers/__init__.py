"""Ports, a receiver's settings, and a file for each driver."""

__all__: list[str] = []
