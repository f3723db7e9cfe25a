from contextlib import closing

import pytest
import trustme
from kombu.exceptions import OperationalError

from app.queue.client import BrokerUnavailable, JobQueue
from app.settings import Settings, SettingsError
from tests.support.tls import tls_before
from tests.support.waiting import wait_for


@pytest.fixture(autouse=True)
def patient(monkeypatch, redis_server):
    monkeypatch.setattr("app.queue.client._TIMEOUT_SECONDS", 60)
    redis_server.flush()


@pytest.fixture(scope="module")
def tls(redis_server, tmp_path_factory):
    """The addresses of Redis with its own certificate and with another host's, and their CA."""
    authority, file = trustme.CA(), tmp_path_factory.mktemp("tls") / "our ca.pem"
    authority.cert_pem.write_to_path(file)
    with (
        tls_before(redis_server.port, authority.issue_cert("127.0.0.1")) as own,
        tls_before(redis_server.port, authority.issue_cert("other.test")) as other,
    ):
        yield {"own": f"127.0.0.1:{own}", "other": f"127.0.0.1:{other}", "ca": file}


def open_queue(url):
    return closing(JobQueue(Settings.from_env({"LOTWISE_BROKER_URL": url})))


def assert_works(url):
    with open_queue(url) as queue:
        queue.send("a job")
        assert queue.depth() == 1


@pytest.mark.parametrize(
    "url",
    [
        "rediss://{own}/0?ssl_ca_certs={ca}",
        "rediss://{own}/0?ssl_ca_certs={ca}&ssl_cert_reqs=CERT_REQUIRED&socket_timeout=60",
        "rediss://{other}/0?ssl_ca_certs={ca}&ssl_check_hostname=false",
        "rediss://{other}/0?ssl_cert_reqs=none",
        "redis://{other}/0?ssl_cert_reqs=CERT_NONE&ssl_ciphers=HIGH",
    ],
)
def test_a_certificate_is_accepted_by_its_ca_or_by_opting_out(tls, url):
    assert_works(url.format(**tls))


@pytest.mark.parametrize(
    ("url", "reason"),
    [
        ("rediss://{own}/0", "issuer"),
        ("REDISS://{own}?socket_timeout=60&ssl_cert_reqs=", "issuer"),
        ("rediss://{other}/0?ssl_ca_certs={ca}", "mismatch"),
    ],
)
def test_any_other_certificate_is_refused(tls, url, reason):
    refusal = f"(?s)CERTIFICATE_VERIFY_FAILED.*{reason}.*LOTWISE_BROKER_URL"
    with open_queue(url.format(**tls)) as queue, pytest.raises(BrokerUnavailable, match=refusal):
        queue.send("a job")


def test_a_second_broker_is_checked_too(tls, redis_server):
    with (
        open_queue(f"{redis_server.url};rediss://{tls['own']}/0") as queue,
        queue.celery.connection_for_read() as link,
    ):
        link.maybe_switch_next()
        with pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
            link.ensure_connection(max_retries=0)


def test_a_worker_checks_the_certificate(sandbox, tls):
    sandbox.start(["lotwise", "worker"], "worker", {"LOTWISE_BROKER_URL": f"rediss://{tls['own']}"})

    def consumer_lines():
        return [line for line in sandbox.read("worker.err").splitlines() if "consumer:" in line]

    wait_for(consumer_lines, "the worker to refuse the broker")
    assert "CERTIFICATE_VERIFY_FAILED" in consumer_lines()[0]


@pytest.mark.parametrize(
    "ending",
    [
        "",
        "//1",
        "/0;127.0.0.1",
        "/0?heartbeat=10&insist=1&login_method=PLAIN",
        "/0?credential_provider=redis.credentials.UsernamePasswordCredentialProvider",
    ],
)
def test_the_released_spellings_work(redis_server, ending):
    assert_works(f"redis://127.0.0.1:{redis_server.port}{ending}")


def test_options_reach_the_connection(redis_server):
    options = "socket_timeout=55&socket_keepalive=False&health_check_interval=9&client_name=a%26b"
    with (
        open_queue(f"{redis_server.url}?{options}") as queue,
        queue.celery.connection_for_read() as link,
    ):
        client = link.default_channel.client
        assert client.client_getname() == "a&b"
        given = client.connection_pool.connection_kwargs
    assert (given["socket_timeout"], given["socket_connect_timeout"]) == (55, 60)
    assert (given["socket_keepalive"], given["health_check_interval"]) == (False, 9)


@pytest.mark.parametrize("option", ["ssl_ca_certs", "ssl_certfile", "credential_provider"])
def test_an_option_that_names_something_missing_is_named(tls, option):
    with pytest.raises(SettingsError, match=f"LOTWISE_BROKER_URL.*{option}"):
        open_queue(f"rediss://{tls['own']}?{option}=no.such")
