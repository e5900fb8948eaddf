"""A web server and a mail server on loopback, which keep what they are sent."""

import email
import email.policy
import json
import socket
import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult


@contextmanager
def web_server():
    """It answers with `status`, or not at all while that is None."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            seen.asked.append(self)
            if (status := seen.status) is None:
                closing.wait()
                return
            if status == 200 and body:
                seen.posts.append(json.loads(body))
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        do_GET = do_POST

        def log_message(self, *_):
            pass

    seen, closing = SimpleNamespace(asked=[], posts=[], status=200), threading.Event()
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        seen.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        try:
            yield seen
        finally:
            closing.set()
            server.shutdown()


@contextmanager
def mail_server(security, password, authority_file):
    """Its certificate comes from an authority that is written to that file."""

    class Handler:
        async def handle_RCPT(self, server, session, envelope, address, options):
            if address.startswith("gone@"):
                return "550 No such user"
            envelope.rcpt_tos.append(address)
            return "250 OK"

        async def handle_DATA(self, server, session, envelope):
            letter = email.message_from_bytes(envelope.content, policy=email.policy.default)
            seen.letters.append((envelope.rcpt_tos, letter))
            return "250 OK"

    def check(server, session, envelope, mechanism, login):
        seen.logins.append(login.password)
        return AuthResult(success=login.password == password.encode(), handled=False)

    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(authority_file)
    with socket.create_server(("127.0.0.1", 0)) as free:
        seen = SimpleNamespace(letters=[], logins=[], port=free.getsockname()[1])
    secured = {"tls_context": context, "require_starttls": True}
    if security == "tls":
        secured = {"ssl_context": context, "auth_require_tls": False}
    server = Controller(Handler(), "127.0.0.1", seen.port, authenticator=check, **secured)
    server.start()
    try:
        yield seen
    finally:
        server.stop()
