"""The command line, with a file for each command."""

__all__: list[str] = []
