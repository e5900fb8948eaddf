"""The ways of finding the reference level, a file each."""

__all__: list[str] = []
