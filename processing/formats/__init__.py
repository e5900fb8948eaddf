"""Reading and writing files: logs, event lists and exports."""

from processing.formats.text.options import ReadOptions

__all__ = ["ReadOptions"]  # as the manual shows it
