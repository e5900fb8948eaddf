"""Who is told what, and when. Every server is one that the test starts on loopback."""

import dataclasses
import stat
import time

import pytest

from processing.errors import InputError
from station.alarms import kinds
from station.alarms.board import Alarm, State
from station.alerts.alerter import Alerter, send_test
from station.alerts.incidents import Incidents
from station.clock import Clock
from station.receivers.receiver import Receiver
from station.settings.alerts import Alerts
from station.settings.profile_file import load_profile, save_profile
from tests.support import CABLE, WINDOWS, logged_counts, start_fadewatch, utc, wait_for
from tests.support.listeners import mail_server, web_server
from tests.support.scripted_b150 import FIRST_COUNTS, ScriptedB150, counting

NOON_S, SECRET = utc("2026-03-01 12:00:00"), "hunter2-T0KEN"


def told(standing, minutes, level_db=lambda second: -70, **settings):
    """The second, event and alarm of each message, when `standing(second)` gives the alarms."""
    incidents, messages, began = Incidents(), [], {}
    for second in range(0, 60 * minutes, 5):
        began = {kind: began.get(kind, NOON_S + second) for kind in standing(second)}
        alarms = [Alarm(kind, State.ACTIVE, since_s, "") for kind, since_s in began.items()]
        if not {kinds.RECEIVER_ALARM, kinds.NO_REPLY, kinds.PORT_LOST} & set(standing(second)):
            incidents.note_level(second, level_db(second))
        said = incidents.look(alarms, Alerts(**settings), second, NOON_S + second)
        messages += [(second, message.event, message.alarm) for message in said]
    return messages


def test_one_dead_receiver_is_one_incident_and_a_blip_is_none():
    def standing(second):
        phases = {kinds.RECEIVER_ALARM: (1000, 2000), kinds.NO_REPLY: (1050, 1400)}
        phases |= {kinds.PORT_LOST: (1400, 2000), kinds.DISK_LOW: (100, 200), kinds.SUN: (0, 900)}
        return [kind for kind, (start, end) in phases.items() if start <= second < end]

    assert told(standing, 60) == [(1120, "raised", "no-reply"), (2115, "cleared", "no-reply")]


@pytest.mark.parametrize(("down_s", "up_s"), [(20, 20), (150, 150), (300, 1200)])
def test_a_day_of_flapping_is_a_few_messages(down_s, up_s):
    def standing(second):
        return [kinds.NO_REPLY] * (second < 86400 and second % (down_s + up_s) < down_s)

    events = [event for _, event, _ in told(standing, 36 * 60)]
    assert 2 <= len(events) <= 8
    assert events == ["raised", "cleared"] * (len(events) // 2)


def test_a_storms_loss_of_lock_wakes_no_one_unless_asked_or_endless():
    def falling_db(second):
        return -70 - 0.05 * min(500, max(0, second - 1300))

    def unlocked_until(end_s):
        return lambda second: [kinds.RECEIVER_ALARM] * (1800 <= second < end_s)

    assert told(unlocked_until(3000), 90, falling_db) == []
    assert [m[1] for m in told(unlocked_until(3000), 90, falling_db, storms=True)] == [
        "raised",
        "cleared",
    ]
    assert told(unlocked_until(1e6), 200, falling_db) == [(9125, "raised", "receiver-alarm")]
    assert told(unlocked_until(1e6), 90) == [(1920, "raised", "receiver-alarm")]  # in clear sky


def station(tmp_path, port="", name="Spino", **alerts):
    built_in = load_profile()
    parts = {"receiver": Receiver(port, rate_hz=4), "alerts": Alerts(**alerts)}
    site = dataclasses.replace(built_in.site, name=name)
    return save_profile(
        dataclasses.replace(built_in, site=site, **parts), tmp_path / "station.toml"
    )


def test_record_alone_tells_of_a_fault_once_the_network_is_back(tmp_path, data, fadewatch):
    with ScriptedB150(CABLE, tmp_path) as b150, web_server() as hook, web_server() as dead_man:
        addresses = {"webhook_url": f"{hook.url}/{SECRET}", "heartbeat_url": dead_man.url}
        profile = station(tmp_path, b150.port, "<!channel> & co", after_s=1, **addresses)
        hook.status, dead_man.status = 503, None  # the one is broken, and the other hangs
        arguments = "record", "--station", profile.path, "--data", data
        recorder = start_fadewatch(*arguments)
        wait_for(lambda: b150.answered > 3 and dead_man.asked)
        b150.script, before = lambda number: [], b150.answered
        wait_for(lambda: "Alerts are waiting" in fadewatch("status", "--data", data).stdout)
        recorder.terminate()
        said = "".join(map(str, recorder.communicate()))
        hook.status, b150.script, after = 200, counting, b150.answered
        recorder = start_fadewatch(*arguments)
        wait_for(lambda: len(hook.posts) == 2)
        recorder.terminate()
        said += "".join(map(str, recorder.communicate()))
    assert [(p["event"], p["alarm"]) for p in hook.posts] == [
        ("raised", "no-reply"),
        ("cleared", "no-reply"),
    ]
    assert hook.posts[0]["text"].startswith("&lt;!channel&gt; &amp; co: No reply")
    sent = {*range(before - 1), *range(after + 1, b150.answered)}
    assert sent <= {counts - FIRST_COUNTS for counts in logged_counts(data)}
    said += "".join(path.read_text() for path in data.iterdir() if path.is_file())
    assert ("answered 503" in said, SECRET in said) == (True, False)
    assert WINDOWS or stat.S_IMODE(profile.path.stat().st_mode) == 0o600


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_mail_goes_over_tls_and_a_name_adds_no_header(tmp_path, monkeypatch, security):
    name = "Città\r\nBcc: a@example.org =?utf-8?q?=0ABcc=3A_b@example.org?="
    with mail_server(security, SECRET, tmp_path / "ca.pem") as server:

        def outcome(password):
            settings = {"smtp_host": "127.0.0.1", "smtp_port": server.port, "smtp_user": "op"}
            settings |= {"smtp_security": security, "smtp_password": password}
            return send_test(station(tmp_path, name=name, email_to="x@a.org, y@a.org", **settings))

        assert "does not trust" in outcome(SECRET)[0][1]
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        assert "refused the user name or the password" in outcome("wrong")[0][1]
        assert outcome(SECRET) == [(True, "The e-mail was sent.")]
    [(recipients, letter)] = server.letters
    assert (recipients, letter["Bcc"]) == (["x@a.org", "y@a.org"], None)
    assert letter["Subject"].startswith("Città Bcc:")


@pytest.mark.parametrize(
    ("stated", "port"),
    [({}, 587), ({"smtp_security": "tls"}, 465), ({"smtp_security": "tls", "smtp_port": 587}, 587)],
)
def test_the_mail_port_follows_the_security_unless_it_is_stated(tmp_path, stated, port):
    saved = station(tmp_path, smtp_host="127.0.0.1", **stated)
    assert load_profile(saved.path).alerts.mail_server == ("127.0.0.1", port)


def test_a_webhook_may_log_in_and_take_a_card_but_is_not_followed_elsewhere(tmp_path):
    with web_server() as hook:
        url = hook.url.replace("//", "//Aladdin:open%20sesame@")
        profile = station(tmp_path, webhook_url=url, webhook_style="teams")
        assert send_test(profile)[0][0]
        hook.status = 302
        assert "answered 302" in send_test(profile)[0][1]
    assert (
        hook.asked[0].headers["Authorization"] == "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="
    )  # RFC 7617
    assert (len(hook.asked), hook.posts[0]["attachments"][0]["content"]["type"]) == (
        2,
        "AdaptiveCard",
    )


@pytest.mark.parametrize(
    "line",
    [
        f"smtp_password = {SECRET}",
        "smtp_password = 987654321",
        f'webhook_url = "ftp://host/{SECRET}"',
        f'webhook_url = "https://host/{SECRET}',
        f'heartbeat_url = "http://host:port/{SECRET}"',
        'email_to = "a@b.org\\nBcc: c@d.org"',
    ],
)
def test_a_bad_setting_is_named_by_its_line_and_not_quoted(tmp_path, line):
    path = station(tmp_path).path
    path.write_text(f"{path.read_text().partition('[alerts]')[0]}[alerts]\n{line}\n")
    with pytest.raises(InputError, match=r"line \d+") as refusal:
        load_profile(path)
    assert not any(secret in str(refusal.value) for secret in (SECRET, "987654321"))


def test_the_summary_of_a_day_is_sent_once_after_its_end(tmp_path):
    rows = ["2026-03-01T01:00:00.000Z,2000,-70.0,", "2026-03-01T14:33:00.000Z,900,-81.25,"]
    (tmp_path / "2026-03-01.csv").write_text(
        "\n".join([*rows, "2026-03-01T14:34:00.000Z,0,-98,AC"])
    )
    now_s = [NOON_S]
    with web_server() as hook:
        profile = station(tmp_path, webhook_url=hook.url, daily_summary=True)
        for hours in (0, 11, 13, 14):  # each time another recorder
            now_s[0] = NOON_S + 3600 * hours
            alerter = Alerter(tmp_path, profile, Clock(lambda: now_s[0], time.monotonic))
            alerter.look([], profile, [])
            alerter.close()
    [post] = hook.posts
    for said in ("3 samples", "-70.0 dB down to -81.2 dB, at 14:33", "1 samples were out of lock"):
        assert said in post["message"]


def mailing(tmp_path, server, **settings):
    usual = {"smtp_host": "127.0.0.1", "smtp_port": server.port, "smtp_user": "op"}
    return station(tmp_path, **usual | {"email_to": "x@a.org", "smtp_password": "pä"} | settings)


def test_a_refused_recipient_is_named_and_a_password_may_have_accents(tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    with mail_server("starttls", "pä", tmp_path / "ca.pem") as server:
        assert send_test(mailing(tmp_path, server)) == [(True, "The e-mail was sent.")]
        for recipients in ("x@a.org, gone@a.org", "gone@a.org"):
            [(is_sent, said)] = send_test(mailing(tmp_path, server, email_to=recipients))
            assert (is_sent, "refused gone@a.org" in said) == (False, True)
    assert len(server.letters) == 2


def test_a_wrong_password_is_tried_once_until_it_is_changed(tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    monkeypatch.setattr("station.alerts.alerter._FIRST_RETRY_S", 0.05)
    with mail_server("starttls", "pä", tmp_path / "ca.pem") as server:
        alerter = Alerter(tmp_path, wrong := mailing(tmp_path, server, smtp_password="pö"), Clock())
        for _ in range(2):
            alerter.note_outage(time.time() - 3600)
        alerter.look([], wrong, [])
        wait_for(lambda: alerter.refusals)
        time.sleep(2)
        assert (len(server.logins), "password" in alerter.refusals[0]) == (1, True)
        alerter.look([], mailing(tmp_path, server), [])
        wait_for(lambda: len(server.letters) == 2 and not alerter.refusals)
        alerter.close()


def test_discord_gets_its_key_and_no_markup(tmp_path):
    with web_server() as hook:
        send_test(station(tmp_path, name="*Spino* @everyone", webhook_url=hook.url))
    assert hook.posts[0]["content"].startswith(r"\*Spino\* @everyone: Test")
    assert hook.posts[0]["allowed_mentions"] == {"parse": []}
