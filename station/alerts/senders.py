"""Deliver one message. No error from here holds a URL, a password or a server's own words."""

from __future__ import annotations

import base64
import html
import http.client
import json
import re
import smtplib
import ssl
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from urllib.parse import unquote, urlsplit

from processing.errors import InputError
from processing.utc import iso
from resources import VERSION
from station.alerts.incidents import Message
from station.settings.alerts import Alerts

_TIMEOUT_S = 15.0
_GO_ON, _LOGGED_IN, _PERMANENT = 334, 235, 500  # SMTP's replies: RFC 4954, and RFC 5321, 4.2.1
_DISCORD_LETTERS = 2000
_NEVER_TAKEN = (400, 413, 422)  # HTTP's answers to a message that no second try would mend


class Undelivered(InputError):
    """If it `is_final`, that message is not tried again. After `is_locked_out`, none is."""

    def __init__(self, cause: str, is_final: bool = False, is_locked_out: bool = False) -> None:
        super().__init__(cause)
        self.is_final, self.is_locked_out = is_final, is_locked_out


def post(settings: Alerts, station: str, message: Message) -> None:
    title = f"{station}: {message.title}"
    body: dict[str, object] = {
        "text": html.escape(f"{title}\n{message.text}", quote=False),  # as Slack asks
        "content": re.sub(r"[\\*_~`|<>#\[\]]", r"\\\g<0>", f"{title}\n{message.text}")[
            :_DISCORD_LETTERS
        ],
        "allowed_mentions": {"parse": []},  # Discord takes `content` for Markdown, and @ for a call
        "title": title,
        "message": message.text,
        "event": message.event,
        "alarm": message.alarm,
        "severity": message.severity,
        "station": station,
        "time_utc": iso(message.time_s),
    }
    if settings.webhook_style == "teams":  # in a TextRun, nothing is taken for Markdown
        blocks = [
            {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": text}]}
            for text in (title, message.text)
        ]
        card = {"type": "AdaptiveCard", "version": "1.2", "body": blocks}
        attached = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
        body = {"type": "message", "attachments": [attached]}
    with _explained("the webhook"):
        _request(settings.webhook_url, json.dumps(body).encode())


def beat(settings: Alerts) -> None:
    with _explained("the heartbeat's server"):
        _request(settings.heartbeat_url, None)


def mail(settings: Alerts, station: str, message: Message) -> None:
    letter, sender = EmailMessage(), settings.email_from or settings.recipients[0]
    # Python would decode "=?utf-8?q?=0A?=" into a line break, and so into a header.
    letter["Subject"] = " ".join(f"{station}: {message.title}".split()).replace("=?", "= ?")
    letter["From"], letter["To"] = sender, ", ".join(settings.recipients)
    letter["Date"] = formatdate(message.time_s, usegmt=True)
    letter["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
    letter.set_content(message.text, cte="quoted-printable")
    with _explained("the mail server"):
        trust, address = ssl.create_default_context(), settings.mail_server
        server = (
            smtplib.SMTP_SSL(*address, timeout=_TIMEOUT_S, context=trust)
            if settings.smtp_security == "tls"
            else smtplib.SMTP(*address, timeout=_TIMEOUT_S)
        )
        try:
            if settings.smtp_security == "starttls":
                server.starttls(context=trust)
            if settings.smtp_user:
                _log_in(server, settings.smtp_user, settings.smtp_password)
            refused = server.send_message(letter, sender, settings.recipients)
            with suppress(OSError):  # it is sent, however the server takes its leave
                server.quit()
        finally:
            server.close()
    if refused:  # the others have it, and must not get it twice
        raise Undelivered(f"the mail server refused {', '.join(refused)}", is_final=True)


def _log_in(server: smtplib.SMTP, user: str, password: str) -> None:
    """smtplib knows only ASCII. RFC 4616 has both in UTF-8, and servers take LOGIN's likewise."""
    if (user + password).isascii():
        server.login(user, password)
        return
    server.ehlo_or_helo_if_needed()
    offered = server.esmtp_features.get("auth", "").upper().split()
    if not (way := next((way for way in ("PLAIN", "LOGIN") if way in offered), None)):
        raise smtplib.SMTPNotSupportedError
    code, said = server.docmd("AUTH", way)
    for answer in [f"\0{user}\0{password}"] if way == "PLAIN" else [user, password]:
        if code == _GO_ON:
            code, said = server.docmd(base64.b64encode(answer.encode()).decode())
    if code != _LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, said)


SENDERS: dict[str, Callable[[Alerts, str, Message], None]] = {"webhook": post, "e-mail": mail}


class _NoRedirect(urllib.request.HTTPRedirectHandler):
    """Following one would drop the message, or hand it to another host."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def _request(url: str, body: bytes | None) -> None:
    parts, headers = urlsplit(url), {"User-Agent": f"Fadewatch/{VERSION}"}
    login, _, host = parts.netloc.rpartition("@")
    if login:
        headers["Authorization"] = "Basic " + base64.b64encode(unquote(login).encode()).decode()
    if body:
        headers["Content-Type"] = "application/json"
    is_here = parts.hostname in ("localhost", "127.0.0.1", "::1")
    opener = urllib.request.build_opener(
        _NoRedirect, urllib.request.ProxyHandler({} if is_here else None)
    )
    request = urllib.request.Request(parts._replace(netloc=host).geturl(), body, headers)
    opener.open(request, timeout=_TIMEOUT_S).close()


@contextmanager
def _explained(who: str) -> Iterator[None]:
    try:
        yield
    except urllib.error.HTTPError as error:
        error.close()
        meaning = http.client.responses.get(error.code, "unknown")
        cause = f"{who} answered {error.code} ({meaning})"
        raise Undelivered(cause, error.code in _NEVER_TAKEN) from None
    except smtplib.SMTPRecipientsRefused as error:
        is_final = all(code >= _PERMANENT for code, _ in error.recipients.values())
        raise Undelivered(f"{who} refused {', '.join(error.recipients)}", is_final) from None
    except smtplib.SMTPResponseException as error:
        is_final, is_login = (
            error.smtp_code >= _PERMANENT,
            isinstance(error, smtplib.SMTPAuthenticationError),
        )
        raise Undelivered(f"{who} {_cause(error)}", is_final, is_final and is_login) from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise Undelivered(f"{who} {_cause(error)}") from None


def _cause(error: object) -> str:
    match error:
        case urllib.error.URLError(reason=reason):
            return _cause(reason)
        case ssl.SSLCertVerificationError():
            return "has a certificate that this computer does not trust"
        case ssl.SSLError():
            return "does not speak TLS on that port"
        case smtplib.SMTPAuthenticationError(smtp_code=code) if code >= _PERMANENT:
            return "refused the user name or the password"
        case smtplib.SMTPNotSupportedError():
            return "does not offer the security or the log-in that is set"
        case smtplib.SMTPResponseException(smtp_code=code):
            return f"answered {code}"
        case TimeoutError():
            return "did not answer in time"
        case OSError(strerror=str(reason)):
            return f"cannot be reached ({reason})"
    return "gave no proper answer"
