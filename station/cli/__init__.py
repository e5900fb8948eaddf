"""Where the command line was released. It is now in `fadewatch.cli`."""

from processing.lazy import lazy_names

__all__ = ["run"]
__getattr__ = lazy_names(__name__, {"run": "fadewatch.cli.program"})
