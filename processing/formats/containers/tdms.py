"""LabVIEW's TDMS: channels in groups, timed by a waveform's start and step or by a channel."""

from __future__ import annotations

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats.containers.dataset import Dataset, Index, Variable, damage_of
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source

_TIME = np.dtype("datetime64[us]")


@contextmanager
def _open(source: Source, _: object) -> Iterator[Dataset]:
    import nptdms
    import nptdms.log

    nptdms.log.log_manager.set_level(logging.CRITICAL)
    path, stream = source.path, source.open()
    try:
        with damage_of(path):
            file = nptdms.TdmsFile.open(stream)
            channels = [each for group in file.groups() for each in group.channels() if len(each)]
            variables = [each for channel in channels for each in _variables(path, channel)]
            cut = [InputError("the file is cut short; what it holds was read", path)]
            problems = cut if file.file_status.incomplete_final_segment else []
        yield Dataset(path, "TDMS", {each.name: each for each in variables}, {}, tuple(problems))
    finally:
        if not isinstance(stream, io.BytesIO):
            stream.close()


def _variables(path: Path, channel: Any) -> Iterator[Variable]:
    name, said, shape = f"{channel.group_name}/{channel.name}", channel.properties, (len(channel),)
    start, dim = said.get("wf_start_time"), ""
    # A waveform with no time of its own starts in 1904.
    if (
        isinstance(start, np.datetime64)
        and start > np.datetime64("1970")
        and "wf_increment" in said
    ):
        dim = f"{name}/waveform time"

        def times(index: Index) -> Any:
            rows = range(shape[0])[index[0]]
            assert isinstance(rows, range)
            since_s = np.arange(rows.start, rows.stop) * said["wf_increment"]
            return start + np.rint(1e6 * (since_s + said.get("wf_start_offset", 0))).astype(
                "m8[us]"
            )

        yield Variable(path, dim, shape, _TIME, times, (dim,))
    attrs = {"units": said.get("unit_string", "")}
    yield Variable(path, name, shape, channel.dtype, lambda index: channel[index[0]], (dim,), attrs)


READER = Reader(_open, lambda source: source.magic.startswith(b"TDSm"), (".tdms",))
