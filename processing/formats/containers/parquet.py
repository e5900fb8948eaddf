"""Parquet, where pyarrow is installed. It is read as the text that it would be saved as."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager

from processing.errors import InputError
from processing.formats.containers.dataset import damage_of, refuse_larger
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source

_BATCH_ROWS = 1000  # a dictionary lets a small file repeat a long text in every row


@contextmanager
def _open(source: Source, _: object) -> Iterator[Source]:
    path, text = source.path, io.BytesIO()
    try:
        import pyarrow.csv
        import pyarrow.parquet
    except ImportError:
        cause = "this is a Parquet file; install pyarrow to read it, or save it as CSV"
        raise InputError(cause, path) from None
    with damage_of(path), source.open() as stream:
        file = pyarrow.parquet.ParquetFile(stream, arrow_extensions_enabled=False)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        refuse_larger(sum(group.total_byte_size for group in groups), "it", path)
        names = [own.name for own in file.schema_arrow if not pyarrow.types.is_nested(own.type)]
        for batch in file.iter_batches(_BATCH_ROWS, columns=names, use_threads=False):
            pyarrow.csv.write_csv(
                batch, text, pyarrow.csv.WriteOptions(include_header=not text.tell())
            )
            refuse_larger(text.tell(), "it", path)
    yield Source(path, text.getvalue(), "Parquet")


READER = Reader(_open, lambda source: source.magic.startswith(b"PAR1"), (".parquet",))
