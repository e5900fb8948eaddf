"""Element sets, positions and tables of a satellite's track."""

__all__: list[str] = []
