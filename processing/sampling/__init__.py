"""Arithmetic on samples that come unevenly and with gaps: numpy alone."""

__all__: list[str] = []
