"""A program written against a release keeps working. Never edit a release's file."""

import json
from pathlib import Path

import pytest

from tests.support import ROOT
from tests.surface import describe

RELEASES = [json.loads(p.read_text("utf-8")) for p in sorted(Path(__file__).parent.glob("*.json"))]
IN_THE_CHANGELOG = {"fadewatch.statistics(*with_snow=True)"}
IN_NO_MANUAL = {"processing.Series.checksum is gone"}


def broken_calls(then, now):
    """Released parameters keep their names, places and defaults. New ones must be optional."""
    by_place = [text for text in then if not text.startswith("*")]
    kept = [
        new == old or new.startswith(f"{old}=") for old, new in zip(by_place, now, strict=False)
    ]
    broken = [old for at, old in enumerate(by_place) if not any(kept[at : at + 1])]
    broken += [old for old in then if old.startswith("*") and not {old, old[1:]} & set(now)]
    added = [new for new in now if new not in then and not new.startswith(("...", "**"))]
    return broken + [new for new in added if "=" not in new]


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (["a", "b=1", "d=3", "*c=2"], []),
        (["a=0", "b=1", "c=2"], []),
        (["a", "d=3", "b=1", "*c=2"], ["b=1"]),
        (["x", "b=1", "*c=2"], ["a", "x"]),
        (["a", "b=2", "*c=2"], ["b=1"]),
        (["a", "*b=1", "*c=2"], ["b=1"]),
        (["a", "b=1"], ["*c=2"]),
        (["a", "b=1", "*c=2", "*d"], ["*d"]),
    ],
)
def test_which_changes_of_a_signature_count_as_breaks(now, broken):
    assert broken_calls(["a", "b=1", "*c=2"], now) == broken


def test_released_names_keep_their_parameters_and_members():
    now, broken = describe.names(), []
    for name, then in (entry for release in RELEASES for entry in release["names"].items()):
        if name not in now:
            broken.append(f"{name} has gone")
            continue
        if "parameters" in then:
            calls = broken_calls(then["parameters"], now[name]["parameters"])
            broken += [f"{name}({text})" for text in calls]
        for member, was in then.get("members", {}).items():
            has = now[name]["members"].get(member, "gone")
            if isinstance(was, list) and isinstance(has, list):
                broken += [f"{name}.{member}({text})" for text in broken_calls(was, has)]
            elif has != was:
                broken.append(f"{name}.{member} is {has}")
    assert set(broken) <= IN_THE_CHANGELOG | IN_NO_MANUAL


def test_released_commands_keep_their_flags():
    now, broken = describe.commands(), []
    for command, flags in (entry for release in RELEASES for entry in release["commands"].items()):
        for flag, was in flags.items():
            has = now[command].get(flag)
            takes_as_much = has and has["takes"] in (was["takes"], "*" if was["takes"] else ())
            if not takes_as_much or has["required"] > was["required"]:
                broken.append(f"{command} {flag}")
            elif has["choices"] and not set(was["choices"] or [None]) <= set(has["choices"]):
                broken.append(f"{command} {flag}: choices")
        added = (
            flag for flag, has in now[command].items() if flag not in flags and has["required"]
        )
        broken += [f"{command} now needs {flag}" for flag in added]
    assert broken == []


def test_released_outputs_keep_their_columns_in_place_and_their_keys(tmp_path):
    now = describe.outputs(ROOT, tmp_path)
    for name, then in (entry for release in RELEASES for entry in release["outputs"].items()):
        if "columns" in then:
            assert now[name]["columns"][: len(then["columns"])] == then["columns"], name
        else:
            assert set(then["keys"]) - set(now[name]["keys"]) == set(), name
