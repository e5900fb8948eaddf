"""What a station brings to the study of its logs: events, path, satellite and soundings."""

__all__: list[str] = []
