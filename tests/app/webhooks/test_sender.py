"""Single attempts, against receivers that each test starts on loopback."""

import socket
import ssl
import threading
from contextlib import closing
from ipaddress import ip_address

import pytest
import trustme
from standardwebhooks import WebhookVerificationError

from app.allowlist import Allowlist
from app.logs.redaction import Redactor
from app.webhooks.messages import Message, Outcome
from app.webhooks.sender import RESPONSE_BYTES, Sender
from app.webhooks.signing import new_secret
from tests.app.webhooks.receiver import Receiver, endless, silence, status

SECRET = new_secret()
LOOPBACK = ip_address("127.0.0.1")


def send(url, hosts="erp.test 127.0.0.1", seconds=30, resolve=lambda _: [LOOPBACK], tls=None):
    sender = Sender(Allowlist.parse(hosts), seconds, resolve, tls)
    return sender.send(Message("msg_1", '{"name":"Bremsbeläge"}', url, SECRET))


def test_the_reference_library_accepts_the_signature(receiver):
    assert send(f"{receiver.url}?plant=a%20b") == Outcome(204, "")
    (request,) = receiver.received
    assert request.verified(SECRET) == {"name": "Bremsbeläge"}
    assert (request.path, request.headers["webhook-id"]) == ("/hook?plant=a%20b", "msg_1")
    with pytest.raises(WebhookVerificationError):
        request.verified(new_secret())


def test_a_name_is_resolved_once_and_kept_in_the_host_header(receiver):
    asked = []
    outcome = send(
        f"http://erp.test:{receiver.port}/", resolve=lambda name: asked.append(name) or [LOOPBACK]
    )
    assert outcome.accepted
    assert asked == ["erp.test"]
    assert receiver.received[0].headers["host"] == f"erp.test:{receiver.port}"


def test_the_next_address_is_tried_if_one_refuses(receiver):
    # Bound but not listening, so that the port is this test's own and refuses.
    with socket.socket() as refusing:
        refusing.bind(("127.0.0.2", receiver.port))
        both = [ip_address("127.0.0.2"), LOOPBACK]
        assert send(f"http://localhost:{receiver.port}/", "localhost", 30, lambda _: both).accepted


@pytest.mark.parametrize("hosts", ["", "other.test", "erp.test", "erp.test:1 127.0.0.1"])
def test_the_list_is_checked_at_each_sending(receiver, hosts):
    outcome = send(f"http://erp.test:{receiver.port}/", hosts)
    assert "LOTWISE_WEBHOOK_HOSTS" in outcome.error
    assert receiver.received == []


def test_redirects_and_proxies_are_not_followed(receiver, monkeypatch):
    with closing(Receiver()) as other:
        for name in ("http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"):
            monkeypatch.setenv(name, f"http://{other.host}")
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        receiver.answers = [status(307, Location=other.url)]
        outcome = send(receiver.url)
    assert (outcome.status_code, outcome.accepted, other.received) == (307, False, [])


@pytest.mark.parametrize("answer", [silence, endless(b"HTTP/1.1 200 OK\r\nSlow: ", b"x")])
def test_the_deadline_covers_the_whole_attempt(receiver, answer):
    receiver.answers = [answer]
    assert send(receiver.url, seconds=0.3) == Outcome(error="No answer within 0.3 s.")


def test_the_deadline_covers_the_look_up(receiver):
    released = threading.Event()
    url = f"http://erp.test:{receiver.port}/"
    outcome = send(url, seconds=0.1, resolve=lambda _: released.wait() and [])
    released.set()
    assert outcome == Outcome(error="No answer within 0.1 s.")


def test_only_the_start_of_an_answer_is_read(receiver):
    receiver.answers = [endless(b"HTTP/1.1 200 OK\r\n\r\n\0\xff", b"x" * 700)]
    outcome = send(receiver.url, seconds=3600)
    assert outcome == Outcome(200, "\ufffd\ufffd" + "x" * (RESPONSE_BYTES - 2))


def test_failures_become_outcomes(receiver):
    def fail(_name):
        raise socket.gaierror("unknown name")

    receiver.answers = [lambda *_: None]
    assert send(receiver.url).error.startswith("RemoteProtocolError")
    assert "unknown name" in send(f"http://erp.test:{receiver.port}/", resolve=fail).error


def test_the_certificate_must_be_trusted_and_for_the_name():
    authority = trustme.CA()
    serving, trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), ssl.create_default_context()
    authority.issue_cert("erp.test").configure_cert(serving)
    authority.configure_trust(trusting)
    with closing(Receiver(serving)) as receiver:
        url = f"https://erp.test:{receiver.port}/"
        assert "CERTIFICATE_VERIFY_FAILED" in send(url).error
        assert "mismatch" in send(url.replace("erp", "x"), "x.test 127.0.0.1", tls=trusting).error
        assert send(url, tls=trusting).accepted
    assert len(receiver.received) == 1


def test_secrets_stay_out_of_logs():
    assert Redactor({})(f"parameters: ('{SECRET}', 1)") == "parameters: ('whsec_***', 1)"
    assert "hidden" not in repr(Message("msg_1", "{}", "http://erp.test/hidden", "hidden"))
