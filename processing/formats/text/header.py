"""Find the column names among the lines above a table's data."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from processing.errors import InputError
from processing.formats.text.delimited import BLANKS, split_line
from processing.formats.text.values import is_number

_LONGEST_NAME = 200
_MOST_WORDS = 300
_MOST_TITLE_LINES = 1000
_TIME_NAME = re.compile(r"time|date|utc|stamp|epoch|unix|\bora\b|\bdata\b|zeit|^t$", re.IGNORECASE)
_UNIT = re.compile(r"[\[(].*[\])]|db\w*|s|ms|v|-|.*(yy|hh:mm).*", re.IGNORECASE)
_OTHER_UNIT = re.compile(
    r"(°|deg\w*)? ?[cfk]?|%|[hk]?pa|mb(ar)?|(mm|in) ?hg|(mm|in|inch|inches)(/\w+)?|rad|k?m|m/s"
    r"|celsius|fahrenheit|kelvin|percent|% ?rh|degrees? ?[cf]|km/h|mph|w/m\^?[2²]|volts?"
    r"|db[a-z]{0,2}|[mµun]?w|m?v",
    re.IGNORECASE,
)
_LEGEND = re.compile(
    r"\W*(?:(?:col(?:umn|onna)?|field|spalte)\W{0,3}(\d{1,3})\b|(\d{1,3}) ?[:=)])[\s:=.)-]*(.*)",
    re.IGNORECASE,
)
_TWO_WORDS = re.compile(r"(?i:elapsed time|dew point|\S+)(?: ?[(\[][^()\[\]]{0,20}[)\]])?")
_RULE = re.compile(r"[-=_]{3}[-=_\s,;|+]*")


@dataclass(frozen=True)
class Header:
    """What the lines above a table say. A column with no name or no unit has "".

    Attributes:
        names: As the header's own line has them.
        full_names: With the words above them, if the header has two rows.
        units: From a row under the header.
        title: The lines that are no damaged rows, the header included.
        unused_lines: How many lines at the top have no part in the names.
    """

    names: tuple[str, ...]
    full_names: tuple[str, ...]
    units: tuple[str, ...]
    title: tuple[str, ...]
    unused_lines: int


def names_time(name: str) -> bool:
    """Whether a column's name is that of a date or a time."""
    return bool(_TIME_NAME.search(name))


def find_header(
    above: Sequence[str],
    delimiter: str,
    columns: Sequence[Sequence[str]],
    time_cells: Collection[int],
    first_row: str,
    path: Path,
) -> Header:
    """Find the header among the lines `above` a table's `first_row`.

    `columns` are a sample of the table, and `time_cells` are the places of its written times.
    """
    width = len(columns)
    best: tuple[tuple[int, int], list[str]] = ((0, 0), [""] * width)
    header_line, fitting, misfit = len(above), set(), None
    legend = _fit(_legend(above), columns, time_cells)
    for number, line in enumerate(above, 1):
        if _RULE.fullmatch(line) or (legend and _LEGEND.match(line)):
            fitting.add(number)
        if (
            number in fitting
            or _looks_like_data(line, delimiter)
            or line.startswith("# fadewatch-")
        ):
            continue
        fitted = (
            _fit(names, columns, time_cells) for names in _splittings(line, delimiter, first_row)
        )
        names = max(filter(None, fitted), key=partial(_goodness, width), default=None)
        # A title may happen to have a word for each column.
        is_cut_otherwise = names and time_cells and delimiter not in line
        if names and is_cut_otherwise and not any(names_time(names[i]) for i in time_cells):
            names = None
        if names is None:
            misfit = misfit or _split_numbers(line, delimiter, width, path, number)
            continue
        fitting.add(number)
        # Beside the true header there may be a row of units, of group names or of export details.
        words = {name for name in names if name and not _UNIT.fullmatch(name)}
        if header_line < number:
            words = {name for name in words if not _OTHER_UNIT.fullmatch(name)}
        has_time = any(map(_TIME_NAME.search, words))
        is_named_hash = delimiter != BLANKS and line[1:].lstrip(" ").startswith(delimiter)
        is_plain = not line.startswith(("#", "%")) or (has_time and is_named_hash)
        score = (is_plain, has_time + len(words))
        if header_line < number and _is_units(names):
            continue
        if words and score >= best[0] and not line.rstrip(",; \t").endswith(":"):
            best, header_line = (score, names), number
            misfit = None if has_time else misfit  # it headed another table, above this one
    if misfit:
        raise misfit
    title = [
        line
        for number, line in enumerate(above, 1)
        if number in fitting
        or (number <= header_line and not _looks_like_data(line, delimiter))
        or (1 < number < header_line and _heads(above[number - 2], line, delimiter))
    ]
    names = legend if legend and not any(map(str.isalpha, "".join(best[1]))) else best[1]
    names = [name[:_LONGEST_NAME] for name in names]
    full_names = _two_row_names(above, names, delimiter)
    units = _column_units(title, names, delimiter, first_row)
    unused = 0
    if full_names == names and not legend:
        before = above[: header_line - 1] if any(names) else above
        unused = len(list(itertools.takewhile(title.__contains__, before)))
    return Header(tuple(names), tuple(full_names), tuple(units), tuple(title), unused)


def header_with(lines: Sequence[str], key: str) -> tuple[int, str, list[str]] | None:
    """Find the header of a table whose columns are known, by one of their keys.

    Returns:
        Its place among the lines, its delimiter, and its names as keys such as `start_utc`.
    """
    for at, line in enumerate(lines[:_MOST_TITLE_LINES]):
        delimiter = max(",;\t|", key=line.count)
        keys = [
            re.sub(r"\W+", "_", name.lower()).strip("_") for name in split_line(line, delimiter)
        ]
        if key in keys:
            return at, delimiter, keys
    return None


def _goodness(width: int, names: Sequence[str]) -> tuple[bool, int]:
    """A name for each column is better than more names than columns."""
    return len(names) == width and all(names), sum(map(bool, names))


def _legend(above: Sequence[str]) -> list[str]:
    """From lines such as `# Col. 2 : Air temperature (C)`, if their numbers follow each other."""
    entries = (match for line in above if (match := _LEGEND.match(line[:_LONGEST_NAME])))
    names = {int(match[1] or match[2]): match[3].strip(' \t,;"') for match in entries}
    numbers = sorted(names)
    is_whole = numbers in (list(range(len(names))), list(range(1, len(names) + 1)))
    return [names[number] for number in numbers] if is_whole else []


def _heads(upper: str, line: str, delimiter: str) -> bool:
    """Whether two lines are a small table of their own, such as a site's position."""
    names, cells = split_line(upper, delimiter), split_line(line, delimiter)
    return len(names) == len(cells) > 1 and not _looks_like_data(upper, delimiter)


def _column_units(
    title: Sequence[str], names: Sequence[str], delimiter: str, first_row: str
) -> list[str]:
    for line in title:
        splittings = [split_line(line, delimiter)]
        if delimiter == BLANKS:
            splittings.append(_above_cells(line, first_row))
        for cells in splittings:
            units = [cell.strip("[]()") for cell in cells]
            if len(units) == len(names) and units != list(names) and _is_units(units):
                return units
    return [""] * len(names)


def _above_cells(line: str, row: str) -> list[str]:
    """Cut a line where the cells of a row end, as in a table of fixed widths."""
    ends = [cell.end() for cell in re.finditer(r"\S+", row)][:_MOST_WORDS]
    cuts_word = any(len(line[end - 1 : end + 1].strip()) == 2 for end in ends)
    if cuts_word or not ends or line[ends[-1] :].strip():
        return []
    return [line[start:end].strip() for start, end in itertools.pairwise([0, *ends])]


def _is_units(cells: Sequence[str]) -> bool:
    """The first cell is left out: it is under the time, and may say anything."""
    filled = [cell for cell in cells[1:] if cell]
    units = sum(bool(_OTHER_UNIT.fullmatch(cell)) for cell in filled)
    has_pressure = "hPa" in cells and not any(len(cell) > 12 for cell in cells)
    return (
        (units > 0 and 2 * units >= len(filled)) or has_pressure or list(cells[:2]) == ["TS", "RN"]
    )  # TOA5


def _looks_like_data(line: str, delimiter: str) -> bool:
    first, *others = [cell[:_LONGEST_NAME] for cell in split_line(line, delimiter)] or [""]
    if delimiter != BLANKS and others and all(re.fullmatch(r"-\d+[.,]\d+", c) for c in others):
        return True  # levels, after a time that is damaged
    return bool(is_number(first) or re.match(r"\d+[-/.:]\d+[-/.:]\d+(?!.*[a-z]{4}.* \w)", first))


def _splittings(line: str, delimiter: str, first_row: str) -> Iterator[list[str]]:
    """The header is not always separated in the way that the rows are."""
    line = line.lstrip("#% ") if line.startswith(("#", "%")) else line
    if delimiter != BLANKS:
        yield (exact := split_line(line, delimiter))
        if sum(map(bool, exact)) > 1:
            return  # its names may hold blanks, and must not be cut there
        line = line.rstrip(delimiter)  # a spreadsheet pads such a header with empty cells
    if delimiter in (BLANKS, "\t") or delimiter not in line:
        yield [name.strip('"') for name in re.split(r"\s*[\t;,]\s*|\s{2,}", line.strip())]
        yield re.findall(r"\S+(?: +[\[(][^\])]{0,80}[\])])?", line.replace('"', ""))
    if delimiter == BLANKS:
        yield _above_cells(line, first_row)
        yield _TWO_WORDS.findall(line)


def _fit(
    names: list[str], columns: Sequence[Sequence[str]], time_cells: Collection[int]
) -> list[str] | None:
    """Line `names` up with the columns, or return None if they are not these columns' names."""
    width = len(columns)
    while len(names) > width and not names[-1]:
        names = names[:-1]
    if len(names) < 2:
        return None
    if len(names) == width:
        return names
    if len(names) > width:  # the last columns are mostly left out of the rows
        first_time = min(time_cells, default=0)
        return names if _TIME_NAME.search(names[first_time]) else None
    if not any(map(_TIME_NAME.search, names)):
        return None
    rest = [cell for column in columns[len(names) :] for cell in column]
    are_remarks = len(time_cells) == 1 and not any(map(is_number, columns[len(names) - 1]))
    if not any(rest) or (are_remarks and not any(map(is_number, columns[len(names)]))):
        return names + [""] * (width - len(names))
    if len(names) == width - 1 and 0 not in time_cells and is_row_number(columns[0]):
        return ["", *names]
    others = [index for index in range(width) if index not in time_cells]
    plain_names = [name for name in names if not _TIME_NAME.search(name)]
    if len(time_cells) > 1 and len(plain_names) == len(others):  # one name over a spread-out time
        by_cell = dict(zip(others, plain_names, strict=True))
        time_name = next(filter(_TIME_NAME.search, names))
        return [by_cell.get(index, time_name) for index in range(width)]
    return None


def is_row_number(cells: Sequence[str]) -> bool:
    """Whether a sample of a column counts the rows: whole numbers that rise, by one at first."""
    numbers = [int(m[1]) for cell in cells if (m := re.fullmatch(r"(\d{1,9})(?:[.,]0+)?", cell))]
    if len(numbers) < max(2, 0.9 * len(cells)):
        return False
    steps = [later - earlier for earlier, later in itertools.pairwise(numbers)]
    return steps[0] == 1 and sum(step > 0 for step in steps) >= 0.9 * len(steps)


def _split_numbers(
    line: str, delimiter: str, width: int, path: Path, number: int
) -> InputError | None:
    names = split_line(line, delimiter)
    is_header = not line.startswith("#") and all(len(name.split()) <= 2 for name in names)
    if delimiter == "," and is_header and 1 < len(names) < width and _TIME_NAME.search(line):
        if any(re.search(r"\d{4}|:", name) for name in names):
            return None  # a detail of the export, such as "Date,2022-05-06"
        cause = (
            f"the header names {len(names)} columns but the rows have {width}. If the numbers have "
            "decimal commas, save the file with semicolons or tabs between the columns"
        )
        return InputError(cause, path, number)
    return None


def _two_row_names(above: Sequence[str], names: Sequence[str], delimiter: str) -> list[str]:
    """Each name with the words over it, if the line above the header is blank over the time."""
    for upper, lower in itertools.pairwise(line for line in above if line.strip()):
        if delimiter == BLANKS:
            tops, own = _by_position(upper, lower), lower.split()
        else:
            tops, own = split_line(upper, delimiter), split_line(lower, delimiter)
        is_header = own and names_time(own[0]) and own[0] in names
        if is_header and not any(tops[:1]) and sum(map(bool, tops)) > 1:
            full = [f"{a} {b}".strip() for a, b in itertools.zip_longest(tops, own, fillvalue="")]
            # The time may take more cells than it has names, so count from the right.
            spread = max(0, len(names) - len(full)) if names[-1] else 0
            return [*names[:spread], *full, *names[spread + len(full) :]]
    return list(names)


def _by_position(upper: str, lower: str) -> list[str]:
    """For each word of `lower`, those of `upper` that stand nearest over it."""
    middles = [sum(word.span()) for word in re.finditer(r"\S+", lower)][:_MOST_WORDS]
    tops = [""] * len(middles)
    for word in itertools.islice(re.finditer(r"\S+", upper), _MOST_WORDS):
        at = min(range(len(middles)), key=lambda at: abs(middles[at] - sum(word.span())))
        tops[at] = f"{tops[at]} {word[0]}".strip()
    return tops
