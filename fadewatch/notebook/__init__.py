"""The functions and classes that `import fadewatch` names."""

__all__: list[str] = []
