"""What `rrdtool fetch` prints: the names, then rows of Unix seconds, a colon and the values."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from processing.formats.text.registry import Reader
from processing.formats.text.source import Source

_ROW = re.compile(r"(?im)^ *\d{9,10}:(?: +(?:[-+]?[\d.,]+e[-+]\d+|-?nan\S*))+ *$")


@contextmanager
def _open(source: Source, _: object) -> Iterator[Source]:
    blocks = list(source.blocks())
    text = re.sub(rb"(?m)^( *\d{9,10}):", rb"\1", b"".join(block.data for block in blocks))
    text = re.sub(rb"(?m)^ +(?=\w)(?!\d{9})", b"time ", text).replace(b"nan(ind)", b"nan")
    yield Source(source.path, text[:-1] if blocks[-1].unterminated else text, "rrdtool fetch")


READER = Reader(_open, lambda source: _ROW.search(source.top[:2000]))
