"""What Fadewatch makes from logs: results, event lists, tables and exports."""

__all__: list[str] = []
