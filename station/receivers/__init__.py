"""Ports, and a file for each make of receiver, which states its own settings."""

__all__: list[str] = []
