import numpy as np

from station.live.follower import LogFollower
from tests.support import utc

NOON_S = utc("2026-03-01 12:00:00")


def append(folder, text, day="2026-03-01"):
    with (folder / f"{day}.csv").open("a") as file:
        file.write(text)


def row(second, level="-70.0", flags=""):
    return f"{np.datetime64(int(NOON_S + second), 's')}.000Z,2048,{level},{flags}\n"


def test_half_a_row_waits_for_its_other_half(tmp_path):
    follower = LogFollower(tmp_path)
    append(tmp_path, "# comment\ntime_utc,counts,level_db,flags\n" + row(0) + row(1, "-71.5")[:-5])
    assert follower.catch_up(NOON_S)
    assert not follower.catch_up(NOON_S)
    append(tmp_path, "1.5,\n")
    follower.catch_up(NOON_S)
    assert list(follower.buffer.trace().values) == [-70, -71.5]


def test_gaps_and_alarms_are_found_as_rows_arrive_one_by_one(tmp_path):
    follower = LogFollower(tmp_path)
    seconds = [*range(30), *range(40, 60), *range(61, 90)]
    for second in seconds:
        append(tmp_path, row(second, "-98", "A") if second == 50 else row(second))
        follower.catch_up(NOON_S + second)
    trace = follower.buffer.trace()
    assert [seconds[index] for index in trace.gaps] == [29, 59]
    assert list(follower.buffer.alarm_times_s()) == [NOON_S + 50]
    assert np.isnan(trace.values[seconds.index(50)])


def test_it_follows_through_midnight_and_a_step_back(tmp_path):
    follower = LogFollower(tmp_path)
    for second, day in [(43199, "2026-03-01"), (43200, "2026-03-02"), (43100, "2026-03-01")]:
        append(tmp_path, row(second), day)
        follower.catch_up(NOON_S + second)
    assert list(follower.buffer.trace().time_s - NOON_S) == [43100, 43199, 43200]


def test_only_about_a_week_is_kept(tmp_path):
    follower = LogFollower(tmp_path)
    for day in range(30):
        seconds = range(day * 86400, day * 86400 + 3000)
        append(tmp_path, "".join(map(row, seconds)), f"2026-03-{day + 1:02}")
        follower.catch_up(NOON_S + seconds[-1])
    assert 7 * 3000 <= len(follower.buffer.trace().time_s) <= 9 * 3000
