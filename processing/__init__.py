"""The computing: from files to attenuation, statistics and figures. It loads no Qt."""

from processing.series import Series

__all__ = ["Series"]  # as the manual shows it
