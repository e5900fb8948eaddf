"""A command's parser, whose help shows only the flags that most people need."""

from __future__ import annotations

import argparse
import copy
from collections.abc import Collection
from typing import Any

_ALWAYS_SHOWN = ("--help", "--help-all", "--station")


class CommandParser(argparse.ArgumentParser):
    """Shows every flag, unless it is told with `show_only` which are the usual ones."""

    _usual: Collection[str] = ()

    def show_only(self, flags: Collection[str]) -> None:
        """Leave all other flags to `--help-all`."""
        self._usual = {*flags, *_ALWAYS_SHOWN}

    def format_usage(self) -> str:
        """Return the line of usage, with the usual flags."""
        return argparse.ArgumentParser.format_usage(self._abridged())

    def format_help(self) -> str:
        """Return the help, with the usual flags."""
        return argparse.ArgumentParser.format_help(self._abridged())

    def _abridged(self) -> CommandParser:
        if not self._usual:
            return self
        abridged = copy.deepcopy(self)
        for action in abridged._actions:
            if action.option_strings and not set(action.option_strings) & set(self._usual):
                action.help = argparse.SUPPRESS
        return abridged


class HelpAll(argparse.Action):
    """Prints the help with every flag."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        """Print it, and end the program."""
        print(argparse.ArgumentParser.format_help(parser), end="")
        parser.exit()
