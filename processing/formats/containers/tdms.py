"""LabVIEW's TDMS: channels in groups, timed by a waveform's start and step or by a channel."""

from __future__ import annotations

import io
import logging
import re
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats.containers.dataset import Dataset, Index, Variable, damage_of
from processing.formats.text.registry import Reader
from processing.formats.text.size_limits import MIB, refuse_larger
from processing.formats.text.source import Source

_LEAD_BYTES, _MOST_SESSIONS = 28, 400
# A channel's path, or one of its properties with that one's type and value.
_TIMING = re.compile(
    rb"(?s)(/'[^\0]{0,200}?'/'[^\0]{0,200}?'(?!'))|(wf_start_time.{20}|wf_(?:increment|start_offset).{12})"
)
_TIME = np.dtype("datetime64[us]")


@contextmanager
def _open(source: Source, _: object) -> Iterator[Dataset]:
    import nptdms
    import nptdms.log

    nptdms.log.log_manager.set_level(logging.CRITICAL)
    path, stream = source.path, source.open()
    with stream:
        with damage_of(path):
            file = nptdms.TdmsFile.open(stream)
            earlier = _earlier_sessions(source)
            channels = [each for group in file.groups() for each in group.channels() if len(each)]
            variables = [
                each for channel in channels for each in _variables(path, channel, earlier)
            ]
            cut = [InputError("the file is cut short; what it holds was read", path)]
            problems = cut if file.file_status.incomplete_final_segment else []
        yield Dataset(path, "TDMS", {each.name: each for each in variables}, {}, tuple(problems))


def _earlier_sessions(source: Source) -> list[Any]:
    """The file as it was before each new start or step of a waveform; npTDMS has only the last."""
    import nptdms

    ends, said = [], dict[tuple[bytes, bytes], bytes]()
    with source.open() as stream:
        while len(lead := stream.read(_LEAD_BYTES)) == _LEAD_BYTES:
            start = stream.tell()
            size, described = struct.unpack(">QQ" if lead[4] & 0x40 else "<QQ", lead[12:])
            own, channel = dict[tuple[bytes, bytes], bytes](), b""
            for name, timing in _TIMING.findall(stream.read(min(described, MIB))):
                channel = name or channel
                own |= {(channel, timing[:10]): timing} if timing else {}
            if any(said.get(key, value) != value for key, value in own.items()):
                ends.append(start - _LEAD_BYTES)
            said |= own
            stream.seek(start + min(size, 1 << 50))
        if len(ends) > _MOST_SESSIONS:
            cause = f"its waveforms start anew more than {_MOST_SESSIONS} times"
            raise InputError(f"{cause}; export it with a channel of times", source.path)
        refuse_larger(max(ends, default=0), "it", source.path)
        stream.seek(0)
        whole = stream.read(max(ends, default=0))
    return [nptdms.TdmsFile.read_metadata(io.BytesIO(whole[:end])) for end in ends]


def _starts_and_steps(sessions: Sequence[Any], firsts: Any, last: Any) -> tuple[Any, Any]:
    """Of each session, from its properties. One with no start of its own follows on the last."""
    said = [dict(last) | dict(own) for own in sessions]
    steps_s = np.array([own["wf_increment"] for own in said], float)
    offsets = np.rint([1e6 * own.get("wf_start_offset", 0) for own in sessions]).astype("m8[us]")
    stated = np.array([own["wf_start_time"] for own in said], _TIME) + offsets
    starts, lengths = stated.copy(), np.rint(1e6 * np.diff(firsts) * steps_s[:-1]).astype("m8[us]")
    for at in np.flatnonzero(stated[1:] == stated[:-1]).tolist():
        starts[at + 1] = starts[at] + lengths[at]
    return starts, steps_s


def _variables(path: Path, channel: Any, earlier: Sequence[Any]) -> Iterator[Variable]:
    name, said, shape = f"{channel.group_name}/{channel.name}", channel.properties, (len(channel),)
    start, dim = said.get("wf_start_time"), ""
    # A waveform with no time of its own starts in 1904.
    if (
        isinstance(start, np.datetime64)
        and start > np.datetime64("1970")
        and "wf_increment" in said
    ):
        dim = f"{name}/waveform time"
        groups = (file[channel.group_name] for file in earlier if channel.group_name in file)
        sessions = [*(group[channel.name] for group in groups if channel.name in group), channel]
        firsts = np.array([0, *map(len, sessions[:-1])])
        starts, steps_s = _starts_and_steps([own.properties for own in sessions], firsts, said)

        def times(index: Index) -> Any:
            assert isinstance(index[0], slice)
            rows = np.arange(*index[0].indices(shape[0]))
            session = np.searchsorted(firsts, rows, "right") - 1
            since_s = (rows - firsts[session]) * steps_s[session]
            return starts[session] + np.rint(1e6 * since_s).astype("m8[us]")

        yield Variable(path, dim, shape, _TIME, times, (dim,))
    attrs = {"units": said.get("unit_string", "")}
    yield Variable(path, name, shape, channel.dtype, lambda index: channel[index[0]], (dim,), attrs)


READER = Reader(_open, lambda source: source.magic.startswith(b"TDSm"), (".tdms",))
