"""What `import fadewatch` names: the commands' work, on what a researcher has in hand."""

__all__: list[str] = []
