import os
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlparse

import pytest

from processing.errors import InputError
from station.wyoming_download import download_soundings
from tests.support import utc
from tests.support.air import made_up_table

TWO_DAYS = utc("2010-02-03"), utc("2010-02-05")
ROWS = [",".join(row[at : at + 7] for at in (0, 7, 14, 21)) for row in made_up_table().splitlines()]


@pytest.fixture
def server(monkeypatch):
    """Answers as Wyoming does, unless `script` has something else for that request."""

    class Archive(BaseHTTPRequestHandler):
        def do_GET(self):
            query = parse_qs(urlparse(self.path).query)
            asked.append((query["id"][0], query["datetime"][0]))
            body = "time,pressure_hPa,geopotential height_m,temperature_C,dew point temperature_C\n"
            body += "".join(f"{query['datetime'][0]},{row}\n" for row in ROWS)
            status, body = script.get(len(asked), (200, body))
            if body == "hang":
                time.sleep(1)
                return
            self.send_response(status)
            self.send_header("Content-Length", str(len(body) + 100 * (body == "cut")))
            self.end_headers()
            self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    asked, script = [], {}
    with ThreadingHTTPServer(("127.0.0.1", 0), Archive) as archive:
        threading.Thread(target=archive.serve_forever, args=[0.02]).start()
        monkeypatch.setenv("FADEWATCH_WYOMING_URL", f"http://127.0.0.1:{archive.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield asked, script
        archive.shutdown()


def download():
    return download_soundings("16080", *TWO_DAYS, pause_s=0, timeout_s=0.5)


def test_each_ascent_is_asked_for_once_even_if_it_is_absent(server):
    asked, script = server
    script |= {2: (400, "Unable to retrieve the data for 16080"), 3: (503, "busy")}
    first, second = download(), download()
    assert (first.fetched, first.absent, second.fetched, second.cached) == (3, 1, 0, 3)
    assert asked[:2] == [("16080", "2010-02-03 00:00:00"), ("16080", "2010-02-03 12:00:00")]
    assert len(asked) == 5


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        ((500, "oops"), "answered 500"),
        ((200, "<html>Log in to this network</html>\n"), "not a whole sounding"),
        ((200, "cut"), "cut short"),
        ((200, "hang"), "timed out"),
    ],
)
def test_a_failure_says_why_and_holds_up_no_later_ascent(server, home, reply, said):
    server[1][2] = reply
    assert re.search(f"3 ascents downloaded.*2010-02-03 12:00: .*{said}", str(download()))
    assert len(list(home.rglob("*.csv"))) == 3
    assert download().fetched == 1


def test_a_dead_server_is_given_up_and_what_failed_is_then_tried_last(server):
    asked, script = server
    script |= dict.fromkeys(range(1, 5), (500, "oops"))
    week = "16080", utc("2010-02-03"), utc("2010-02-10")
    with pytest.raises(InputError, match="given up"):
        download_soundings(*week, pause_s=0)
    assert download_soundings(*week, pause_s=0).fetched == 14
    assert asked[4][1] == "2010-02-05 00:00:00"


def test_an_early_copy_and_an_absence_are_asked_for_again(server, home):
    server[1][2] = 400, "Unable to retrieve the data for 16080"
    folder = download().folder
    early = folder / "16080_2010020300.csv"
    early.write_bytes((whole := early.read_bytes())[: whole.index(b"\n", 300) + 1])
    os.utime(early, (TWO_DAYS[0] + 4000,) * 2)
    os.utime(folder / ".absent/16080_2010020312", (time.time() - 2 * 86400,) * 2)
    assert (download().fetched, early.read_bytes(), download().fetched) == (2, whole, 0)
    assert len(server[0]) == 6


def test_linate_gives_way_to_cameri_and_they_count_as_one(server, fadewatch):
    asked, script = server
    script[2] = 400, "Unable to retrieve the data for 16080"
    for day in map(utc, ("2020-12-31", "2021-08-01", "2022-01-01")):
        folder = download_soundings("16080", day, day + 1, pause_s=0).folder
    assert [station for station, _ in asked] == ["16080", "16080", "16064", "16064"]
    assert len(fadewatch("soundings", folder, "--wmo", "16080").stdout.splitlines()) == 4
    assert fadewatch("climatology", folder).returncode == 0


def test_the_command_touches_the_network_only_when_asked(server, fadewatch, home):
    day = "--start", "2010-02-03", "--end", "2010-02-03"
    fetched = fadewatch("soundings", "--download", *day)
    again = fadewatch("soundings", home / "data" / "soundings", *day)
    assert len(fetched.stdout.splitlines()) == 3
    assert (again.stdout, len(server[0])) == (fetched.stdout, 2)
