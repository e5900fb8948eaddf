"""Join a header that is written in two rows, as "Temp" over "Out"."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from processing.formats.text.cells import BLANKS, split_line
from processing.formats.text.header import names_time

_MOST_WORDS = 300


def two_row_names(above: Sequence[str], names: Sequence[str], delimiter: str) -> list[str]:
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
