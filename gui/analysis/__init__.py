"""The processing tabs, and the logs, days and events that they share."""

__all__: list[str] = []
