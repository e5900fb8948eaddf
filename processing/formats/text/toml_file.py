"""Settings in a TOML file that a person edits. An error names the file, the line and the key."""

from __future__ import annotations

import dataclasses
import difflib
import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any, TypeVar

import tomlkit
from tomlkit.exceptions import ParseError, TOMLKitError

from processing.errors import InputError, excerpt
from processing.formats.text.source import read_unicode
from processing.parameters import SettingError, Settings, unstated

S = TypeVar("S", bound=Settings)


def read_document(
    path: Path, path_keys: str, most_kib: int = 64
) -> tuple[str, tomlkit.TOMLDocument]:
    """The text and its document. `path_keys` is a pattern of the keys that may hold a path.

    The size is limited because the parser is slow.
    """
    text = read_unicode(path, most_kib * 1024)
    # In double quotes, TOML would silently make a tab and a line feed out of "D:\temp\new".
    if folder := re.search(
        rf'^[ \t]*(?:{path_keys})\s*=[\s\[]*(?:"[^"\\\n]*"\s*,\s*)*"(?:[^"\\\n]|\\\\)*\\[^\\"]',
        text,
        re.M,
    ):
        cause = "write a path with backslashes in single quotes, as in 'D:\\beacon'"
        raise InputError(cause, path, text.count("\n", 0, folder.end() - 1) + 1)
    try:
        return text, tomlkit.parse(text)
    except ParseError as error:
        cause = re.sub(r" at line \d+ col \d+$", "", str(error))
        *before, line = text.split("\n")[: max(1, error.line)]
        headings = ["", *(each.strip() for each in before if each.lstrip().startswith("["))]
        is_secret = "alerts" in headings[-1] or re.search("url|password|https?:", line)
        said = "; text needs quotes around it" if is_secret else f" ({cause}) in {excerpt(line)}"
        raise InputError(f"not valid TOML{said}", path, error.line) from None
    except (TOMLKitError, RecursionError) as error:
        raise InputError(f"not valid TOML ({error})", path) from None


def read_values(
    path: Path, format: str, version: int, title: str, path_keys: str, most_kib: int = 64
) -> tuple[str, dict[str, Any]]:
    """The text and its plain values, once its `format` and `version` have been checked."""
    text, document = read_document(path, path_keys, most_kib)
    values = document.unwrap()
    if values.pop("format", format) != format:
        raise InputError(f"this is not a {title}", path, line_of(text, "", "format"))
    if (found := values.pop("version", version)) != version:
        is_newer = isinstance(found, int) and found > version
        cause = f"this Fadewatch reads a {title} of version {version}, not {found!r}"
        cause += "; a newer Fadewatch wrote this" if is_newer else ""
        raise InputError(cause, path, line_of(text, "", "version"))
    return text, values


def settings_of(kind: type[S], values: object) -> S:
    """From one table of the file."""
    if not isinstance(values, dict):
        raise SettingError("", "must be a table of settings")
    fields = dataclasses.fields(kind)
    refuse_unknown(values, [field.name for field in fields])
    for field in fields:
        if field.name not in values and field.default is dataclasses.MISSING:
            raise SettingError(field.name, "is missing")
    return kind(**{field.name: unstated(field) for field in fields} | values)


def refuse_unknown(keys: Iterable[str], known: Collection[str]) -> None:
    for key in keys:
        if key not in known:
            close = difflib.get_close_matches(key.lower(), known, 1)
            advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
            raise SettingError(key, f"is not a setting; {advice}")


def located(error: SettingError, path: Path, text: str, section: str, nth: int = 0) -> InputError:
    """The error at its place in the file. `nth` counts the tables of one name from 0."""
    cause = f"[{section}] {str(error).strip()}" if section else str(error)
    return InputError(cause, path, line_of(text, section, error.name, nth))


def line_of(text: str, section: str, key: str, nth: int = 0) -> int | None:
    """The line that sets `key`, or else the one that opens its section."""
    current, opening, seen = "", None, 0
    for number, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\s*\[++([^\]]*)\]", line):
            current = heading[1].strip()
            seen += current == section
            is_own = current == (section or key) and (seen == nth + 1 or not section)
            opening = number if is_own or current == f"{section}.{key}" else opening
        elif setting := re.match(r"\s*[\"']?([^=]*?)[\"']?\s*=", line):
            if (current, setting[1]) == (section, key) and (seen > nth or not section):
                return number
            opening = number if (current, setting[1]) == ("", section) else opening
    return opening
