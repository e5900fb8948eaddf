import pandas as pd
import pytest

from station.alarms.board import AlarmBoard, Change, State
from station.alarms.history import append_changes, recent_changes
from station.alarms.kinds import CLOCK_STEPPED, FADE, PORT_LOST, RECEIVER_ALARM
from station.clock import Clock
from station.settings.profile import AlarmLimits


@pytest.fixture
def board():
    now = [0.0]
    board = AlarmBoard(Clock(lambda: 1e9 + now[0], lambda: now[0]))

    def play(pattern):
        for sign in pattern:
            board.observe(RECEIVER_ALARM, sign == "*")
            now[0] += 1
        return [change.what for change in board.take_changes()]

    board.play = play
    return board


def states(board):
    return [alarm.state for alarm in board.alarms()]


def test_a_blip_raises_nothing(board):
    assert board.play("--*--**--") == []


def test_a_flickering_condition_does_not_chatter(board):
    assert board.play("***-*--*-**--*-----") == ["raised", "cleared"]


def test_an_alarm_is_dated_from_when_it_began(board):
    board.play("-----***")
    assert board.alarms()[0].since_s == 1e9 + 5


def test_a_cleared_alarm_stays_until_acknowledged(board):
    board.play("***-----")
    assert states(board) == [State.CLEARED]
    board.acknowledge()
    assert states(board) == []


def test_an_acknowledged_alarm_stays_until_cleared(board):
    board.play("***")
    board.acknowledge("receiver-alarm")
    board.play("***")
    assert states(board) == [State.ACKNOWLEDGED]
    assert board.play("-----") == ["cleared"]
    assert states(board) == []


def test_a_cleared_alarm_that_returns_is_raised_again(board):
    assert board.play("***-----***") == ["raised", "cleared", "raised"]


def test_the_worst_comes_first(board):
    board.observe(PORT_LOST, True)
    board.observe(CLOCK_STEPPED, True)
    assert [alarm.kind for alarm in board.alarms()] == [PORT_LOST, CLOCK_STEPPED]


def test_the_history_survives_a_torn_line_and_keeps_text_as_text(tmp_path):
    first, second = Change(1e9, PORT_LOST, "raised", '=x, "#1"'), Change(2e9, PORT_LOST, "cleared")
    append_changes(tmp_path, [first])
    with (tmp_path / "alarms.csv").open("a") as file:
        file.write('2026-01-01T00:00:00.000Z,port-lost,critical,raised,"to')
    append_changes(tmp_path, [second])
    assert recent_changes(tmp_path) == [second, first]
    assert pd.read_csv(tmp_path / "alarms.csv", comment="#")["detail"][0] == '\'=x, "#1"'


def test_a_fade_that_is_over_says_so_with_its_peak_and_when_it_clears():
    now = [0.0]
    board = AlarmBoard(Clock(lambda: 86400 + now[0], lambda: now[0]))
    board.use_limits(AlarmLimits())
    said = []
    for now[0], is_fading in ((0, True), (20, True), (60, False), (700, False)):
        board.observe(FADE, is_fading, "4.0 dB under\nits peak was 9.6 dB" * is_fading)
        said += [(alarm.detail, alarm.has_recovered) for alarm in board.alarms()]
    assert said == [
        ("4.0 dB under", False),
        ("recovered; its peak was 9.6 dB; clears at 00:11 UTC", True),
        ("recovered; its peak was 9.6 dB", True),
    ]
