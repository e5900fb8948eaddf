"""The Study page: everything that decides the numbers, in one place."""

__all__: list[str] = []
