"""The alarms that need models, in a process of their own beside the recorder."""

__all__: list[str] = []
