"""Following a running station: its status, requests to it, and the tail of its log."""

__all__: list[str] = []
