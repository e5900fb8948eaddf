"""The automatic reference: events and the clear-sky level, with nothing typed in."""

__all__: list[str] = []
