"""Figures and the report as files, drawn by matplotlib. Import it only to draw: it is slow."""

__all__: list[str] = []
