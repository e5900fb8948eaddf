"""The process whose one duty is to lose no sample. It imports neither Qt nor scipy."""

from station.recorder.recorder import Recorder

__all__ = ["Recorder"]
