"""Who is told of a fault, and how."""

from __future__ import annotations

import re
from dataclasses import dataclass
from urllib.parse import urlsplit

from processing.parameters import Parameter, SettingError, Settings

_ADDRESS = re.compile(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w.-]+", re.ASCII)
_TLS_PORT = 465  # RFC 8314
_SUBMISSION_PORT = 587  # RFC 6409


@dataclass(frozen=True)
class Alerts(Settings):
    """Where the recorder sends word of a fault. With no address, nothing is sent."""

    webhook_url: str = Parameter("Webhook URL", hint="gets a JSON POST", secret=True).field("")
    webhook_style: str = Parameter(
        "Webhook style", choices=("json", "teams"), hint="json also serves Slack, Discord and ntfy"
    ).field("json")
    heartbeat_url: str = Parameter(
        "Heartbeat URL", hint="of a service that tells you when the calls stop", secret=True
    ).field("")
    heartbeat_s: float = Parameter("Heartbeat every", "s", (1, 86400), decimals=0).field(300.0)
    after_s: float = Parameter(
        "Alert after", "s", (0, 86400), decimals=0, hint="how long a fault must stand"
    ).field(120.0)
    storms: bool = Parameter(
        "Alert in storms too", hint="for deep fades, and the loss of lock that they cause"
    ).field(False)
    daily_summary: bool = Parameter("Daily summary", hint="soon after midnight UTC").field(False)
    email_to: str = Parameter("Send e-mail to", hint="addresses, with commas between").field("")
    email_from: str = Parameter("From", hint="by default the first of those").field("")
    smtp_host: str = Parameter("Mail server").field("")
    smtp_port: int = Parameter(
        "Port", "", (0, 65535), decimals=0, hint="0 for the usual: 465 with tls, and else 587"
    ).field(0)
    smtp_security: str = Parameter("Security", choices=("starttls", "tls", "none")).field(
        "starttls"
    )
    smtp_user: str = Parameter("User name").field("")
    smtp_password: str = Parameter("Password", secret=True).field("")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("webhook_url", "heartbeat_url"):
            if (url := getattr(self, name)) and not _is_web_address(url):
                raise SettingError(
                    name, "must be a whole http:// or https:// address, with no blank"
                )
        senders = [self.email_from] if self.email_from else []
        for name, addresses in {"email_to": self.recipients, "email_from": senders}.items():
            if not all(map(_ADDRESS.fullmatch, addresses)):
                raise SettingError(name, "must hold only addresses such as name@example.org")
        if self.recipients and not re.fullmatch(r"[\w.:-]+", self.smtp_host):
            raise SettingError("smtp_host", "must name the server that sends the e-mail")
        if self.smtp_user and self.smtp_security == "none":
            raise SettingError("smtp_security", "cannot be none, since the password would be seen")

    @property
    def mail_server(self) -> tuple[str, int]:
        """The host and the port to which mail is sent."""
        usual_port = _TLS_PORT if self.smtp_security == "tls" else _SUBMISSION_PORT
        return self.smtp_host, self.smtp_port or usual_port

    @property
    def recipients(self) -> list[str]:
        """The addresses of `email_to`."""
        return [address for each in self.email_to.split(",") if (address := each.strip(" "))]


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        is_whole = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        return False
    return bool(is_whole and re.fullmatch(r"[!-~]+", url))
