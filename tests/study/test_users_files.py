"""Nothing of the user's is overwritten or removed, and nothing outside a folder is touched."""

import json
import os
import random
import re
import shutil
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import pandas as pd
import pytest

import fadewatch as fw
from processing.formats.writing import stage
from processing.formats.writing.lock import locked
from processing.study import results_folder
from tests.support import ROOT
from tests.support.faulty_records import storms, written
from tests.support.studies import command

pytestmark = [
    pytest.mark.filterwarnings("ignore::UserWarning"),
    pytest.mark.usefixtures("brief_reports"),
]
needs_links = pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")


@pytest.fixture
def here(tmp_path, monkeypatch):
    """With `storm.csv`, a log of two days."""
    (folder := tmp_path / "here").mkdir()
    monkeypatch.chdir(folder)
    sky = storms((6, 11), days=2, step_s=120)
    written(Path("storm.csv"), pd.DataFrame({"time_utc": sky.times, "level_db": sky.level_db}))
    return folder


def content_of(folder, *skipped):
    """Every file's bytes and every link's target, by path. No link is followed."""
    found = {}
    for top, folders, files in os.walk(folder):
        for path in (Path(top, name) for name in (*folders, *files)):
            if path.is_symlink():
                found[path] = os.fsencode(path.readlink())
            elif path.is_file() and not set(path.parts) & set(skipped):
                found[path] = path.read_bytes()
    return found


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


@pytest.mark.parametrize(
    "arguments",
    [
        "figure out series --out storm.svg --csv",
        "figure out series --out storm.csv",
        "figure out series --out other.csv",
        "figure out series --out other.svg --csv",
        "figure out series --out out/events.csv",
        "figure out series --out out/attenuation/2025-06-01.csv",
        "logbook --data . --out storm.csv",
        "logbook --data . --out out/study.toml",
        "stats out --out out",
        "process storm.csv --events out/events.csv --out out",
        "process out/attenuation --column level_db --out out",
        "process out/attenuation/2025-06-01.csv --column level_db --out out",
    ],
)
def test_an_input_or_a_log_is_never_replaced(here, arguments):
    command("process", "storm.csv", "--out", "out")
    shutil.copy("storm.csv", "other.csv")
    before = content_of(here, "cache")
    assert re.search("never (replaced|rewritten)", command(*arguments.split(), status=1))
    assert content_of(here, "cache") == before


def test_a_named_file_is_replaced_and_one_beside_it_is_moved_aside(here):
    command("process", "storm.csv", "--out", "out")
    for name in ("a.svg", "a.csv"):
        Path(name).write_text(f"my {name}")
    for moved in (["a.csv"], []):
        said = command("figure", "out", "series", "--out", "a.svg", "--csv").warnings
        assert re.findall("earlier-1: (.*)", said) == moved
    assert content_of("earlier-1") == {Path("earlier-1/a.csv"): b"my a.csv"}
    assert "<svg" in Path("a.svg").read_text("utf-8")


def test_our_own_results_are_replaced_unless_they_were_edited(here):
    fw.Study("storm.csv").run("out")
    for name in ("report.pdf", "events.csv"):
        with Path("out", name).open("ab") as file:
            file.write(b"# mine\n")
    fw.Study.open("out").change(least_fade_db=1, filter_hz=0, figures=["fade-duration"]).run()
    assert {path.name for path in content_of("out/earlier-1")} == {"events.csv"}
    assert Path("out/earlier-2/report.pdf").read_bytes().endswith(b"# mine\n")
    assert not Path("out/figures/exceedance.pdf").exists()
    for _ in range(2):
        command("stats", "out", "--out", "tables", "--thresholds", random.uniform(1, 5))
    assert not Path("tables/earlier-1").exists()


def test_other_commands_keep_an_edited_result_too(here):
    fw.Study("storm.csv").run("out")
    for name in ("statistics/fades.csv", "figures/exceedance.csv"):
        with Path("out", name).open("ab") as file:
            file.write(b"# mine\n")
    command("stats", "out", "--out", "out/statistics", "--thresholds", 2)
    command("figure", "out", "exceedance", "--out", "out/figures/exceedance.svg", "--csv")
    kept = {path.name: path.read_bytes()[-7:] for path in Path("out").glob("*/earlier-1/*")}
    assert kept == {"fades.csv": b"# mine\n", "exceedance.csv": b"# mine\n"}


def test_a_notebooks_cell_that_is_run_again_undoes_no_edit_of_its_study(here):
    fw.Study("storm.csv").save("out")
    study = fw.Study("storm.csv", least_fade_db=1)
    path = study.save("out").path
    path.write_text(path.read_text("utf-8") + "\n[statistics]\nwith_snow = true\n", "utf-8")
    with pytest.raises(fw.InputError, match="has been edited"):
        study.run("out")
    assert fw.Study.open("out").change(least_fade_db=2).save().with_snow


@needs_links
def test_a_strangers_study_reaches_nothing_outside(here):
    fw.Study("storm.csv").run("out")
    put(Path("mine/exceedance.pdf"), b"my figure")
    put(Path("mine/figures/old.pdf"), b"another")
    for name in ("0", "01234567"):
        put(Path(f"out/.unfinished.{name}.tmp/.ready"), b"")
        Path(f"out/.unfinished.{name}.tmp/files").symlink_to(here / "mine")
    Path("out/.unfinished.89abcdef.tmp/files").mkdir(parents=True)
    Path("out/.unfinished.89abcdef.tmp/.in-use").hardlink_to("mine/exceedance.pdf")
    for name in ("figures", "cache", "minutes"):
        shutil.rmtree(f"out/{name}") if name != "minutes" else Path("out/minutes").rename("minutes")
        Path("out", name).symlink_to(here / ("minutes" if name == "minutes" else "mine"))
    manifest = json.loads(Path("out/manifest.json").read_text("utf-8"))
    digest = stage.sha256_of(Path("mine/figures/old.pdf"))
    for name in ("../mine/figures/old.pdf", str(here / "mine/figures/old.pdf")):
        manifest["publication"]["outputs"][name] = digest
    Path("out/manifest.json").write_text(json.dumps(manifest))

    before = content_of(here)
    command("stats", "out")
    assert content_of(here) == before
    command("run", "out")
    assert (
        content_of(here).items()
        >= {p: c for p, c in before.items() if "out" not in p.parts}.items()
    )
    assert len(content_of("mine")) == 2
    command("run", "out", "--check")


NAMES = (
    "report.pdf", "manifest.json", "channels.json", "command.json", "summary.json", "events.csv",
    "scintillation-fits.csv", "figures", "figures/exceedance.pdf", "figures/exceedance.csv",
    "statistics", "statistics/availability.csv", "availability.csv", "availability.tex",
    "attenuation", "attenuation/2025-06-01.csv", "attenuation/2020-01-01.csv", "minutes",
    "cache", "cache/run", "cache/2025-06-01.tally", "kept/ledger", "earlier-1", "earlier-1/a",
    "series.csv", "2025-06-01.csv", "truth", "ephemeris.csv", "station.toml", "notes.txt",
    ".unfinished.0.tmp/files/events.csv", ".unfinished.0.tmp/.ready", "Ka", "Ka/events.csv",
)  # fmt: skip
COMMANDS = (
    "process storm.csv --out paper",
    "process storm.csv --start 2025-06-02 --least-fade 1 --out paper",
    "process storm.csv --beacon Ka=level_db@19.7 --out paper",
    "process --update --out paper",
    "run paper",
    "stats results --latex --out paper",
    "figure results series --out paper/series.svg --csv",
    "export storm.csv --format csv --out paper",
    "simulate --channels --start 2025-06-01 --rate 0.001 --out paper",
)
READING = ("stats paper", "run paper --check", "inspect paper")


def scatter(folder, outside, chance):
    """Returns what each new file holds, or where each new link leads."""
    placed = []
    for path in (folder / name for name in chance.sample(NAMES, 7)):
        way = (path, *path.parents[: len(path.relative_to(folder).parts) - 1])
        if os.path.lexists(path) or any(p.is_symlink() or p.is_file() for p in way):
            continue
        if path.suffix == ".tally" and (folder / "cache/run").exists():
            continue  # the cache is ours, and its names with it
        path.parent.mkdir(parents=True, exist_ok=True)
        own, target = chance.randbytes(8).hex().encode(), outside / chance.randbytes(4).hex()
        if (
            kind := chance.choice(["file", "file", "folder", "link", "link to a folder"])
        ) == "file":
            put(path, own)
        elif kind == "folder":
            put(path / "mine", own)
        else:
            for name in ("",) if kind == "link" else ("exceedance.pdf", "2025-06-01.csv", "run"):
                put(target / name, own)
            path.symlink_to(target)
            own = os.fsencode(target)
        placed.append(own)
    return placed


@needs_links
@pytest.mark.parametrize("seed", range(int(os.environ.get("FADEWATCH_SEEDS", "6"))))
def test_random_commands_keep_every_foreign_byte_and_touch_nothing_outside(here, seed):
    chance, foreign = random.Random(seed), []
    command("process", "storm.csv", "--out", "results")
    for step in range(7):
        if step % 2 == 0:
            foreign += scatter(here / "paper", here / "outside", chance)
        arguments = chance.choice(COMMANDS + READING if step else COMMANDS[:3])
        skipped = ("cache",) if arguments in READING else ("cache", "paper")
        before = {p: c for p, c in content_of(here, "cache").items() if not {*p.parts} & {*skipped}}
        outside = content_of(here / "outside")
        command(*arguments.split(), status=None)
        after = {p: c for p, c in content_of(here, "cache").items() if not {*p.parts} & {*skipped}}
        assert (after, content_of(here / "outside")) == (before, outside), arguments
        assert set(foreign) <= set(content_of(here / "paper").values()), arguments
    command("process", "storm.csv", "--out", "paper", status=0)
    assert json.loads(command("stats", "paper", "--json"))["events"] == 2


def test_an_edit_of_the_study_during_a_run_stands_and_the_check_sees_it(here, monkeypatch):
    command("process", "storm.csv", "--out", "out")
    path, write = Path("out/study.toml"), results_folder.write_results
    edited = path.read_text("utf-8") + "\n[search]\nleast_fade_db = 2\n"

    def edit_and_write(*arguments):
        path.write_text(edited, "utf-8")
        return write(*arguments)

    opened = fw.Study.open("out")
    with monkeypatch.context() as patch:
        patch.setattr(results_folder, "write_results", edit_and_write)
        said = command("process", "--update", "--out", "out", "--sigma-window", 120).warnings
    assert "was edited during the run" in said
    assert "least_fade_db is 2" in command("run", "out", "--check", status=1)
    for act in (opened.run, opened.save):
        with pytest.raises(fw.InputError, match="changed since it was opened"):
            act()
    assert path.read_text("utf-8") == edited


def test_a_program_may_save_one_study_with_one_change_after_another(here):
    study = fw.Study("storm.csv").save("out")
    for least_db in (1, 2):
        study.change(least_fade_db=least_db).save()
    assert fw.Study.open("out").least_fade_db == 2


def test_a_second_run_waits_and_then_reads_the_study_of_the_first(here):
    command("process", "storm.csv", "--out", "out")
    update = [sys.executable, ROOT / "main.py", "process", "--update", "--out", "out"]
    with locked(Path("out")):
        second = subprocess.Popen([*update, "--least-fade=1"], stderr=subprocess.PIPE, text=True)
        assert "waits for it" in second.stderr.readline()
        command("process", "storm.csv", "--method", "ruler", "--out", "out")
        assert second.poll() is None
    second.communicate(timeout=60)
    study = fw.Study.open("out")
    assert (second.returncode, study.method, study.least_fade_db) == (0, "ruler", 1)
    assert study.check() == []
    assert not list(Path("out").glob(".*"))


def test_of_many_that_start_together_one_at_a_time_has_the_lock(tmp_path):
    inside, most = [], []

    def work():
        with locked(tmp_path):
            inside.append(None)
            threading.Event().wait(0.02)
            most.append(len(inside))
            inside.pop()

    threads = [threading.Thread(target=work) for _ in range(6)]
    with warnings.catch_warnings(action="ignore"):
        for act in (threading.Thread.start, threading.Thread.join):
            list(map(act, threads))
    assert most == [1] * 6


def test_results_that_are_half_in_place_are_not_counted_until_they_are_run_again(here, monkeypatch):
    command("process", "storm.csv", "--out", "out")

    def fail_on_the_second_day(new, target):
        if target.name == "2025-06-02.csv":
            raise KeyboardInterrupt
        new.replace(target)

    with monkeypatch.context() as patch:
        patch.setattr(stage, "replace_file", fail_on_the_second_day)
        command("process", "storm.csv", "--method", "ruler", "--out", "out", status=130)
    assert "interrupted" in command("stats", "out", status=1)
    command("process", "--update", "--out", "out")
    for day in ("2025-06-01", "2025-06-02"):
        assert "# method: auto" in Path(f"out/attenuation/{day}.csv").read_text("utf-8")
    command("stats", "out")


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such permissions")
@pytest.mark.parametrize(("line", "mode"), [('smtp_password = "x"', 0o600), ("", 0o664)])
def test_a_profile_with_a_secret_is_made_private_as_it_is_loaded(tmp_path, line, mode):
    (path := tmp_path / "station.toml").write_text(
        (ROOT / "resources/stations/spino-hot-bird-6.toml").read_text("utf-8")
        + f"\n[alerts]\n{line}\n"
    )
    path.chmod(0o664)
    command("point", "--station", path)
    assert path.stat().st_mode & 0o777 == mode


def test_no_other_code_replaces_moves_or_removes_a_file():
    allowed = (
        "processing/formats/writing/",
        "station/recorder/",  # its own logs, spool and second copy
        "station/live/requests.py",  # empty files that carry a request to the recorder
    )
    on_a_stage = ("processing/study/", "processing/formats/", "station/simulator/logs.py")
    removing = r"\.(unlink|rmdir|rmtree|rename)\(|os\.(remove|replace)\(|shutil\.(move|copy)"
    found = []
    for top in ("fadewatch", "gui", "processing", "station"):
        for path in (ROOT / top).rglob("*.py"):
            name, text = path.relative_to(ROOT).as_posix(), path.read_text("utf-8")
            is_writing = re.search(r"\.write_(text|bytes)\(", text) and not name.startswith(
                on_a_stage
            )
            if (is_writing or re.search(removing, text)) and not name.startswith(allowed):
                found.append(name)
    assert found == []
