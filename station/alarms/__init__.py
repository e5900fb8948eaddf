"""The kinds of alarm, their states and their history."""

__all__: list[str] = []
