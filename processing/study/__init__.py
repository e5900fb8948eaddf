"""The study, its file, and the engine that makes its results."""

__all__: list[str] = []
