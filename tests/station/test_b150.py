import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.formats.logs.calibration import Calibration
from station.receivers.b150 import Fault, Reply, ReplyParser, encode_reply, status_request
from tests.support.scripted_b150 import reply

PUBLISHED = [
    (b"{ALF00007000800-}<", 0x800, False),
    (b"{ALF00007000000*}1", 0x000, True),
    (b"{ALF00007000FFF-}v", 0xFFF, False),
    (b"{ALF00070000800_}n", 0x800, False),
    (b"{ALF00007000786_}{", 0x786, False),
    (b"{ALF00007000788_}}", 0x788, False),
    (b"{ALF00007000799_} ", 0x799, False),
]
frames = st.tuples(st.integers(0, 4095), st.sampled_from("0AO"), st.sampled_from("-_*"))


def replies(*pieces):
    parser = ReplyParser()
    found = [item for piece in pieces for item in parser.feed(piece)]
    return [(item.counts, item.address, item.alarm) for item in found if isinstance(item, Reply)]


def test_the_request_is_the_published_one():
    assert status_request("A") == b"{AS}n"


@pytest.mark.parametrize(("text", "counts", "alarm"), PUBLISHED)
def test_published_replies_are_read(text, counts, alarm):
    assert replies(text) == [(counts, "A", alarm)]


def test_replies_end_to_end_are_all_read_with_no_fault():
    found = ReplyParser().feed(b"".join(text for text, *_ in PUBLISHED * 2))
    assert [item.counts for item in found] == [counts for _, counts, _ in PUBLISHED * 2]


def test_lower_case_hexadecimal_and_remote_control():
    text = b"{ARF00007000abc-}"
    (found,) = ReplyParser().feed(text + bytes([sum(b - 32 for b in text) % 95 + 32]))
    assert (found.counts, found.remote) == (0xABC, True)


def test_a_reply_is_spelled_as_published():
    assert encode_reply(Reply("A", 0xFFF, False)) == b"{ALF00007000FFF-}v"


def test_a_bad_checksum_is_told_from_noise():
    assert ReplyParser().feed(b"xx{ALF00007000800-}=") == [Fault.NOISE, Fault.BAD_CHECKSUM]


@settings(max_examples=400)
@given(st.lists(st.tuples(st.binary(max_size=40), frames), max_size=6), st.data())
def test_noise_and_cuts_lose_no_reply_and_invent_none(script, data):
    stream = b"".join(noise + reply(*frame) for noise, frame in script)
    cuts = sorted(data.draw(st.lists(st.integers(0, len(stream)), max_size=12)))
    pieces = [stream[a:b] for a, b in zip([0, *cuts], [*cuts, len(stream)], strict=True)]
    assert replies(*pieces) == [(c, address, sign == "*") for _, (c, address, sign) in script]


@settings(max_examples=400)
@given(frames, st.integers(0, 17), st.integers(0, 255))
def test_one_wrong_byte_never_gives_a_sample_or_costs_the_next(frame, place, byte):
    damaged = bytearray(reply(*frame))
    if damaged[place] != byte:
        damaged[place] = byte
        assert replies(bytes(damaged), reply(7)) == [(7, "A", False)]


@given(frames, st.integers(1, 17))
def test_a_frame_cut_short_does_not_cost_the_next(frame, length):
    assert replies(reply(*frame)[:length], reply(7))[-1] == (7, "A", False)


def test_endless_noise_is_not_kept():
    parser = ReplyParser()
    parser.feed(b"{" + b"x" * 100_000)
    assert not parser.mid_frame


@pytest.mark.parametrize(
    ("calibration", "counts", "level_db"),
    [
        (Calibration(), 0x800, -78),
        (Calibration(), 0xFFF, -58),
        (Calibration(), 0x001, -98),
        (Calibration(level_ref_db=19), 0x001, -1),
        (Calibration(volts_ref=5, level_ref_db=-60), 0x800, -70),
    ],
)
def test_counts_become_decibels(calibration, counts, level_db):
    assert calibration.level_db(float(counts)) == pytest.approx(level_db, abs=1e-9)
