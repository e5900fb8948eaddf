"""The processing tabs, a file each."""

__all__: list[str] = []
