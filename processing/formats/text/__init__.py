"""What every reader and writer of text stands on: bytes, cells, numbers, times and tables."""

__all__: list[str] = []
