"""The event list: its model, its panel, and its regions on the charts."""

__all__: list[str] = []
