"""What stands in on Windows, as far as it can be run on any system."""

import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import serial

from fadewatch.cli import windows
from processing.formats.writing import atomic
from station.receivers.ports import describe_port_error, list_ports, usb_serial_number


def test_wildcards_are_expanded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("[a] 2.txt", "[a] 1.txt", "b.csv"):
        (tmp_path / name).touch()
    expanded = windows.expand_wildcards(["inspect", "[a]*.txt", "*.dat", "--column=*"])
    assert expanded == ["inspect", "[a] 1.txt", "[a] 2.txt", "*.dat", "--column=*"]


def test_a_program_with_no_streams_keeps_its_messages(home, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert windows.supply_streams()
    with sys.stderr:
        print("37.55°", file=sys.stderr)
    assert (home / "diagnostics" / "messages.log").read_text("utf-8") == "37.55°\n"


@pytest.mark.parametrize(
    ("cause", "said"),
    [
        ("FileNotFoundError(2, 'Impossibile trovare il file', None, 2)", "COM3 does not exist"),
        ("PermissionError(13, 'Accesso negato.', None, 5)", "another program is using COM3"),
    ],
)
def test_pyserials_words_for_a_port_that_will_not_open(cause, said):
    error = serial.SerialException(f"could not open port 'COM3': {cause}")
    assert describe_port_error(error, "COM3") == said


def test_a_file_that_a_reader_holds_is_replaced_once_it_lets_go(tmp_path, monkeypatch):
    refusals, replace = [2], Path.replace

    def held(new, target):
        refusals[0] -= 1
        if refusals[0] >= 0:
            raise PermissionError(13, "Access is denied")
        return replace(new, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(atomic, "_PAUSES_S", (0, 0))
    atomic.write_atomically(tmp_path / "events.csv", b"first")
    refusals[0] = 3
    with pytest.raises(PermissionError, match="open in another program"):
        atomic.write_atomically(tmp_path / "events.csv", b"second")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"first"]


@pytest.mark.parametrize("module", [None, SimpleNamespace(comports=lambda: 1 / 0)])
def test_a_system_that_cannot_list_its_ports_has_none(monkeypatch, module):
    monkeypatch.setitem(sys.modules, "serial.tools.list_ports", module)
    assert (list_ports(), usb_serial_number("COM3")) == ([], "")
