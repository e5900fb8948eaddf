"""Parse the command line, run the command, and turn bad input into one message."""

from __future__ import annotations

import argparse
import importlib
import logging
import os
import sys
import warnings
from collections.abc import Sequence

from fadewatch.cli import console, windows
from fadewatch.cli.terminal import flag_of, say, use_flags_of, warn
from fadewatch.flags.command_parser import CommandParser
from fadewatch.flags.options import add_station, refuse_repeated, with_lists_joined
from processing.errors import InputError, describe_os_error
from processing.parameters import SettingError
from resources import VERSION

_MODULES = (
    "review",
    "record",
    "status",
    "stop",
    "follow",
    "logbook",
    "maintenance",
    "point",
    "simulate",
    "inspect",
    "process",
    "run",
    "template",
    "scintillation",
    "soundings",
    "climatology",
    "radiometer",
    "stats",
    "report",
    "figure",
    "diversity",
    "predict",
    "maps",
    "recalibrate",
    "export",
)
_INTERRUPTED = 130


def parser_for(arguments: Sequence[str]) -> argparse.ArgumentParser:
    """Return a parser of the command that `arguments` name, or of all if they begin otherwise."""
    parser = argparse.ArgumentParser(
        prog="fadewatch",
        description="Record a satellite beacon, watch it live, and turn it into attenuation. "
        "With no command, open the console.",
        epilog="Each command has its own --help with an example, and --help-all with every option.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"Fadewatch {VERSION}")
    add_station(parser, default=None)
    parser.set_defaults(command=console.open_live, parser=parser)
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", parser_class=CommandParser
    )
    # Only the command that is named is imported, so that the recorder stays small.
    named = [name for name in (*_MODULES, "watch", "nightly") if name in arguments[:1]]
    for name in named or (_MODULES if arguments else ()):
        importlib.import_module(f"fadewatch.cli.{name}").add_to(commands)
    return parser


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Return what a command line asks for. Wrong usage ends the program with status 2."""
    return parser_for(arguments).parse_args(with_lists_joined(arguments))


def run(arguments: Sequence[str], open_console: console.Opener) -> int:
    """Run a command line. The exit status is 0 when done, 1 for bad input and 2 for wrong usage.

    Args:
        arguments: Without the program's name.
        open_console: Opens the window, and returns its exit status.
    """
    is_unseen = windows.supply_streams()
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            # Files and pipes are UTF-8 on every system. A terminal may not show every name.
            reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    if sys.platform == "win32":
        arguments = windows.expand_wildcards(arguments)
    parsed = parse(arguments)
    parsed.open_console, parsed.arguments = open_console, list(arguments)
    use_flags_of(parsed.parser)
    logging.basicConfig(format="%(asctime)s %(message)s", level=logging.INFO)
    logging.getLogger("matplotlib").setLevel(logging.WARNING)  # it announces its list of fonts
    warnings.showwarning = lambda message, *_, **__: warn(str(message))
    try:
        refuse_repeated(parsed)
        if (status := int(parsed.command(parsed) or 0)) and is_unseen and "record" in arguments[:1]:
            windows.show_error(f"The recorder did not start. {sys.stderr.name} says why.")
        return status
    except SettingError as error:
        message = f"{flag_of(error.name)} {error.complaint}"
    except InputError as error:
        message = str(error)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # as in `… | head`
        return 0
    except OSError as error:
        message = describe_os_error(error)
    except MemoryError:
        message = "there is not enough memory for this input"
    except KeyboardInterrupt:
        print("fadewatch: interrupted", file=sys.stderr)
        return _INTERRUPTED
    say(f"fadewatch: {message}")
    if is_unseen:
        windows.show_error(message)
    return 1
