"""Beacon logs: one file, and many as a campaign."""

__all__: list[str] = []
