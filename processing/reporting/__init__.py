"""Pages of figures and tables for every subject, and the report."""

__all__: list[str] = []
