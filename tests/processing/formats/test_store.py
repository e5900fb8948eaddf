"""A step's result is kept under all of its arguments, and no file of the store can do harm."""

import gc
import json
import shutil
import zlib
from dataclasses import dataclass
from datetime import date

import numpy as np
import pytest

from processing.events import Event, EventKind
from processing.formats.store.encoding import Damaged, decoded, encoded, fingerprint
from processing.formats.store.steps import Lifetime, Store, step
from processing.series import Series
from resources import VERSION
from tests.support.studies import command, differing, files_of

WORKED = []


@step(Lifetime.PROGRAM)
def scaled(values, gain):
    WORKED.append(gain)
    return values * gain


@step(Lifetime.PROGRAM)
def total(values):
    return float(values.get().sum())


@pytest.fixture
def store():
    WORKED.clear()
    return Store()


def test_a_step_is_worked_out_once_for_equal_arguments(store):
    results = [store.get(scaled, np.arange(3.0), gain) for gain in (2, 3, 2)]
    assert [list(result) for result in results] == [[0, 2, 4], [0, 3, 6], [0, 2, 4]]
    assert WORKED == [2, 3]


def test_a_call_as_an_argument_is_not_worked_out_for_a_result_that_is_kept(store):
    inner = store.call(scaled, np.arange(3.0), 2)
    assert store.get(total, inner) == 6
    next(store.files.places()[1].glob("*.scaled")).unlink()
    assert (store.get(total, inner), WORKED) == (6, [2])
    assert store.get(total, store.call(scaled, np.arange(3.0), 5)) == 15


def test_values_that_differ_in_any_way_have_different_keys():
    values = [
        *(1, 1.5, "1", True, None, [1], (1,), {1: 1}, date(1, 1, 1)),
        *(np.ones(2), np.ones((2, 1)), np.ones(2, np.float32), np.array([1, 1 + 1e-15])),
        *(Event(0, 1), Event(0, 1, EventKind.SNOW), Event(0, 1, note="wet")),
    ]
    assert len({fingerprint(value) for value in values}) == len(values)


def test_a_value_comes_back_as_it_was():
    level = Series.of([1.0, 2.0], [np.nan, -70.25])
    back = decoded("key", encoded("key", {date(2026, 3, 1): (level, Event(0, 1))}, 1))
    again, event = back[date(2026, 3, 1)]
    np.testing.assert_array_equal([again.time_s, again.values], [[1, 2], [np.nan, -70.25]])
    assert event == Event(0, 1)


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-3], lambda b: b[:9] + b"?" + b[10:], lambda b: b""]
)
def test_a_damaged_file_is_worked_out_again(store, damage):
    store.get(scaled, np.arange(3.0), 2)
    [file] = store.files.places()[1].glob("*.scaled")
    file.write_bytes(damage(file.read_bytes()))
    assert (list(store.get(scaled, np.arange(3.0), 2)), WORKED) == ([0, 2, 4], [2, 2])


@dataclass
class NotOurs:
    value: int


@pytest.mark.parametrize(
    "content",
    [
        {"os:system": ["true"]},
        {f"{__name__}:NotOurs": [1]},
        {"processing.workers:Workers": [1]},
        {"array": ["O", [1], 0]},
        {"array": ["<f8", [10**12], 0]},
    ],
)
def test_a_strangers_file_can_make_nothing_but_our_own_values(content):
    file = zlib.compress(json.dumps([VERSION, "key", content]).encode() + b"\n" + bytes(8))
    with pytest.raises(Damaged):
        decoded("key", file)


def test_a_file_under_another_key_is_not_taken():
    with pytest.raises(Damaged):
        decoded("this", encoded("that", 1, 0))


def test_the_temporary_files_end_with_the_store():
    store = Store()
    store.get(scaled, np.arange(3.0), 2)
    folder = store.files.places()[1]
    assert list(folder.glob("*.scaled"))
    del store
    gc.collect()
    assert not folder.exists()


def test_a_studys_cache_keeps_only_what_its_last_run_used_and_can_be_deleted(tmp_path):
    logs, out = tmp_path / "logs", tmp_path / "out"
    command("simulate", "--out", logs, "--days", 2, "--rate", 0.02)
    command("process", logs, "--out", out)
    first = {path.name for path in (out / "cache").iterdir()}
    (out / "cache/mine.tally").write_text("the user's own")
    command("process", logs, "--least-fade", 2, "--out", out)
    second = {path.name for path in (out / "cache").iterdir()}
    assert "mine.tally" in second
    assert (len(second), second - {"mine.tally"} == first) == (len(first) + 1, False)

    before = files_of(out)
    shutil.rmtree(out / "cache")
    command("process", "--update", "--out", out)
    assert differing(files_of(out), before) == []
