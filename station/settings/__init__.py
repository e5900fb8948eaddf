"""The profile, its file, and the user's folders."""

__all__: list[str] = []
