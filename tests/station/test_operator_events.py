from processing.events import Event
from processing.formats.results.event_file import write_events
from processing.study.operator_events import OperatorEvents
from tests.support import not_on_windows

FIRST, SECOND = Event(1e9, 1e9 + 60), Event(1.1e9, 1.1e9 + 60, note="hail")


def test_two_consoles_keep_each_others_edits(tmp_path):
    one, other = OperatorEvents(tmp_path), OperatorEvents(tmp_path)
    one.change([], [FIRST])
    other.change([], [SECOND])
    assert one.read() == [FIRST, SECOND]
    assert [path.name for path in tmp_path.iterdir()] == ["operator-events.csv"]


@not_on_windows("permission bits on a folder")
def test_a_read_only_folder_is_left_alone_and_its_events_carry_over(tmp_path, home):
    write_events(tmp_path / "operator-events.csv", [FIRST])
    before = (tmp_path / "operator-events.csv").read_bytes()
    tmp_path.chmod(0o555)
    OperatorEvents(tmp_path).change([], [SECOND])
    tmp_path.chmod(0o755)
    assert (tmp_path / "operator-events.csv").read_bytes() == before
    assert OperatorEvents(tmp_path).read() == [FIRST, SECOND]
    assert OperatorEvents(tmp_path).path.is_relative_to(home)
