"""The command line."""

from station.cli.run import run

__all__ = ["run"]
