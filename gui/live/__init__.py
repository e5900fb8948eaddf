"""The running station: status strip, strip chart, alarms and pointing."""

__all__: list[str] = []
