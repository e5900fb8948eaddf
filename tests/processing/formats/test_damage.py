"""Whatever a file holds, a reader soon gives a result or an `InputError`."""

import gzip
import json
import time
import zipfile
from contextlib import suppress

import pytest

from processing.errors import InputError
from tests.support.damage import SAMPLES, TEMPLATE, damage, sample, zipped


@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_mutated_file_is_read_or_refused(tmp_path, name):
    for _, attempt in damage(name, tmp_path, 40):
        attempt()


@pytest.mark.parametrize(
    ("name", "after", "run"),
    [
        ("station.toml", "[site]", " \n" * 3000 + " " * 50_000),
        ("station.toml", "[site]", "\nnote = '''\n" + "[" * 60_000 + "'''"),
        ("log.csv", "Spino", "," * 60_000 + "x"),
        ("labview.txt", "", "a (" * 20_000 + "\n"),
        ("gauge.csv", "2026-03-04", "a" * 60_000),
        ("tb.csv", "", "\n" * 20_000),
        ("omm.xml", "<", "a" * 60_000),
        ("omm.kvn", "\n", "\n" * 60_000),
    ],
    ids=lambda value: repr(value[:14]),
)
def test_a_long_run_of_one_thing_takes_no_time(tmp_path, name, after, run):
    read, clean = sample(name)
    (tmp_path / name).write_bytes(clean.replace(after.encode(), (after + run).encode(), 1))
    began_s = time.process_time()
    with suppress(InputError):
        read(tmp_path / name)
    assert time.process_time() - began_s < 1


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("log.csv", lambda: gzip.compress(b"\n" * 2**20) * 33, "limit of 33,554,432 lines"),
        ("log.csv", lambda: b"12:00:00" + b",1" * 1000, "limit of 1000 columns"),
        ("log.csv", lambda: zipped(b"1", zipfile.ZIP_BZIP2), "unusual method"),
        ("tb.csv", lambda: zipped(b"1", zipfile.ZIP_LZMA), "unusual method"),
        ("log.csv", lambda: zipped(b"1").replace("é".encode(), b"\xc3("), "damaged"),
        ("wyoming.txt", lambda: b"1\n" * 1_000_001, "limit of 1,000,000 lines"),
        ("station.toml", lambda: b"#" * 70_000, "limit of 64 KiB"),
        (
            "template.json",
            lambda: json.dumps(TEMPLATE | {"cosine_db": [0] * 49, "sine_db": [0] * 49}).encode(),
            "harmonics must be from 0 to 48",
        ),
    ],
)
def test_a_file_beyond_a_limit_is_refused_by_it(tmp_path, name, content, said):
    (tmp_path / name).write_bytes(content())
    with pytest.raises(InputError, match=said):
        sample(name)[0](tmp_path / name)
