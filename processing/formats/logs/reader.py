"""Read one beacon log, in any of its formats."""

from __future__ import annotations

from dataclasses import replace

from processing.errors import InputError, Question
from processing.formats.containers import telegrams
from processing.formats.containers.dataset import Dataset
from processing.formats.containers.reader import is_sliced, opened
from processing.formats.containers.series import along_time, time_variables
from processing.formats.containers.table import table_of_variables
from processing.formats.logs.fill import without_fill
from processing.formats.logs.log import Log
from processing.formats.logs.pilot import without_pilot_drift
from processing.formats.logs.table import log_in
from processing.formats.text import marks
from processing.formats.text.layout import OfAGauge
from processing.formats.text.options import ReadOptions
from processing.formats.text.rows import table_in
from processing.formats.text.sheet import Sheet
from processing.formats.text.size_limits import MOST_ROWS, refuse_more
from processing.formats.text.source import Source

_SLICE_ROWS = 250_000
_OUR_LOGS = (marks.DAY_LOG, marks.LEVELS, marks.ATTENUATION)


def parse_log(
    source: Source,
    options: ReadOptions,
    pilot_db: float | None = None,
    rows: tuple[int, int] | None = None,
) -> Log:
    """`pilot_db` is the pilot level that counts as no drift; by default this file's median.

    `rows` is one of `slices_of`.
    """
    with opened(source, options) as content:
        is_ours = _is_ours(content)
        if isinstance(content, Dataset):
            table = table_of_variables(content, options, along_time(content, options))
        elif content.format in telegrams.FORMATS:
            raise OfAGauge(
                f"these are {content.format}, and no log; give them as `gauge`", source.path
            )
        else:
            table = table_in(content, options, is_log=True)

        def parse(options: ReadOptions, pilot: str | None = None) -> Log:
            return log_in(table, options, slice(*rows or [None]), pilot, is_ours)

        if options.pilot is None:
            return parse(options)
        try:
            tone = replace(
                options, column=options.pilot, unlock_level_db=None, transmit_column="none"
            )
            pilot = parse(replace(tone, quantity=options.quantity or "level"))
        except Question as question:
            if question.option == "column":
                question.option = "pilot"
            raise
        log = parse(options, pilot.report.column)
    if log.report.column == pilot.report.column:
        cause = f"the pilot must be a column other than the level, {log.report.column}"
        raise InputError(cause, source.path)
    # A fill value is one exact number only until the drift is taken from it.
    return without_pilot_drift(without_fill(log, options), pilot, pilot_db)


def _is_ours(content: Dataset | Sheet | Source) -> bool:
    """Whether we wrote the file. Refuses those of ours that are not logs."""
    if isinstance(content, Dataset):
        return str(content.attrs.get("source", "")).startswith("Fadewatch")
    first_line = (
        content.text_of(0) if isinstance(content, Sheet) else content.top.partition("\n")[0]
    )
    if (mark := marks.format_of(first_line)) is None:
        return False
    if mark.name not in [log.name for log in _OUR_LOGS]:
        raise InputError(f"this is a Fadewatch {mark.name} file, not a log", content.path, 1)
    for log in _OUR_LOGS:
        log.refuse_newer(first_line, content.path)
    return True


def slices_of(source: Source, options: ReadOptions) -> list[tuple[int, int]]:
    """The rows to read at one time, if the file is of arrays that can be read in part."""
    if not is_sliced(source):
        return []
    with opened(source, options) as content:
        count = (
            max(map(len, time_variables(content, options))) if isinstance(content, Dataset) else 0
        )
    refuse_more(count, MOST_ROWS, "rows", source.path)
    return [(first, first + _SLICE_ROWS) for first in range(0, count, _SLICE_ROWS)]
