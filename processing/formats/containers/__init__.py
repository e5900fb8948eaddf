"""What holds a table other than as plain text: named arrays, workbooks, name=value lines."""

__all__: list[str] = []
